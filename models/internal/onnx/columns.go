package onnx

import "slices"

// The operators here join tensors and pick from them.

func concat(s *step) (tensor, error) {
	parts := slices.DeleteFunc(slices.Clone(s.in), func(t tensor) bool { return t.size() == 0 })
	if len(parts) == 0 {
		return s.in[0], nil
	}
	first := parts[0]
	axis, ok := wrapIndex(s.integer("axis", 1), len(first.shape))
	if !ok {
		return tensor{}, errMalformed
	}
	shape := slices.Clone(first.shape)
	for _, t := range parts[1:] {
		if t.varies() != first.varies() {
			return tensor{}, unsupported("joins signals and constants")
		}
		if len(t.shape) != len(shape) || !slices.Equal(t.shape[:axis], shape[:axis]) || !slices.Equal(t.shape[axis+1:], shape[axis+1:]) {
			return tensor{}, errMalformed
		}
		shape[axis] += t.shape[axis]
	}
	if err := s.afford(shape, first); err != nil {
		return tensor{}, err
	}
	result := first.emptyLike(shape)
	for outer := range sizeOf(shape[:axis]) {
		for _, t := range parts {
			block := sizeOf(t.shape[axis:])
			for i := range block {
				result.appendElement(t, outer*block+i)
			}
		}
	}
	return result, nil
}

func gather(s *step) (tensor, error) { return s.gatherAlong(s.integer("axis", 0), s.in[1]) }

// extractFeatures is how scikit-learn's ColumnTransformer picks columns.
func extractFeatures(s *step) (tensor, error) {
	picks := s.in[1]
	picks.shape = []int{picks.size()}
	return s.gatherAlong(-1, picks)
}

func (s *step) gatherAlong(axis int, picks tensor) (tensor, error) {
	t := s.in[0]
	axis, ok := wrapIndex(axis, len(t.shape))
	if !ok {
		return tensor{}, errMalformed
	}
	if picks.varies() {
		return tensor{}, unsupported("looks up an input in a table, as an embedding does")
	}
	if err := s.afford(picks.shape, picks); err != nil {
		return tensor{}, err
	}
	return s.pick(t, axis, integers(picks.numbers), picks.shape)
}

// pick keeps the given positions along an axis, which it replaces by axes of the shape.
func (s *step) pick(t tensor, axis int, positions, shape []int) (tensor, error) {
	shape = slices.Concat(t.shape[:axis], shape, t.shape[axis+1:])
	if err := s.afford(shape, t); err != nil {
		return tensor{}, err
	}
	result, inner := t.emptyLike(shape), sizeOf(t.shape[axis+1:])
	for i := range sizeOf(shape) {
		position, ok := wrapIndex(positions[i/inner%len(positions)], t.shape[axis])
		if !ok {
			return tensor{}, errMalformed
		}
		outer := i / inner / len(positions)
		result.appendElement(t, (outer*t.shape[axis]+position)*inner+i%inner)
	}
	return result, nil
}

func slice(s *step) (t tensor, err error) {
	var lists [4][]int
	for i, attribute := range []string{"starts", "ends", "axes", "steps"} {
		lists[i], err = s.indices(attribute, i+1)
		if err != nil {
			return tensor{}, err
		}
	}
	starts, ends, axes, steps := lists[0], lists[1], lists[2], lists[3]
	if len(axes) == 0 {
		for axis := range starts {
			axes = append(axes, axis)
		}
	}
	if slices.ContainsFunc(steps, func(step int) bool { return step != 1 }) {
		return tensor{}, unsupported("skips or reverses columns")
	}
	t = s.in[0]
	if _, err := markedAxes(axes, len(t.shape)); err != nil || len(starts) != len(axes) || len(ends) != len(axes) {
		return tensor{}, errMalformed
	}
	for i, axis := range axes {
		axis = clampIndex(axis, len(t.shape))
		if t.size() == 0 { // an empty tensor may claim any length
			return tensor{}, errMalformed
		}
		var positions []int
		for p := clampIndex(starts[i], t.shape[axis]); p < clampIndex(ends[i], t.shape[axis]); p++ {
			positions = append(positions, p)
		}
		t, err = s.pick(t, axis, positions, []int{len(positions)})
		if err != nil {
			return tensor{}, err
		}
	}
	return t, nil
}
