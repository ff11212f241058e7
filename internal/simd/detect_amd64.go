package simd

import (
	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

// assemblyKernels lists those that this processor can run, fastest first.
func assemblyKernels() []*Kernel {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	var kernels []*Kernel
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512BW {
		kernels = append(kernels, &Kernel{
			name: "avx512", uniform: uniformAVX512, boxMuller: boxMullerAVX512, feistel: feistelAVX512, scramble: scrambleAVX512,
			dense: [...]denseFunc{identity: linearAVX512, logistic: logisticAVX512, rectifier: rectifierAVX512}, rows: 8,
			exp2: exp2AVX512, log: logAVX512, lookUp: lookUpAVX512, lookUpRoot: lookUpRootAVX512,
			gate: gateAVX512, elu: eluAVX512, softplus: softplusAVX512, clamp: clampAVX512, square: squareAVX512,
			compare: compareAVX512, compareDouble: compareDoubleAVX512, widen: widenAVX512,
			fixed:      fixedRoutines{narrowAVX512, fixedLinearAVX512, fixedTanhAVX512, nil, nil, byLines, 2},
			double:     doubleRoutines{subtractCombinationAVX512, addExponentialAVX512, addMatern32AVX512, addMatern52AVX512, addGaussianAVX512},
			matrix:     matrixRoutines{subtractProductAVX512, combineAVX512, dotAVX2, weightedSquaresAVX2, addScaledAVX2, multiplyAVX2, affineAVX2, logisticDoubleAVX512},
			elementary: elementaryRoutines{expDoubleAVX512, logDoubleAVX512, rationalDoubleAVX512},
		})
		k, isAMD := kernels[0], cpuid.CPU.VendorID == cpuid.AMD
		if isAMD {
			k.paired = pairedAVX512
		}
		if cpu.X86.HasAVX512VNNI { // one instruction multiplies and adds
			k.fixed.linear, k.fixed.tanh, k.fixed.productWork = fixedLinearVNNIAVX512, fixedTanhVNNIAVX512, 1
			if isAMD {
				k.fixed.paired = fixedPairedAVX512
			}
		}
	}
	return append(kernels, &Kernel{
		name: "avx2", uniform: uniformAVX2, boxMuller: boxMullerAVX2,
		dense: [...]denseFunc{identity: linearAVX2, logistic: logisticAVX2, rectifier: rectifierAVX2}, rows: 4,
		exp2: exp2AVX2, log: logAVX2, lookUp: lookUpAVX2, lookUpRoot: lookUpRootAVX2,
		gate: gateAVX2, elu: eluAVX2, softplus: softplusAVX2, clamp: clampAVX2, square: squareAVX2,
		compare: compareAVX2, compareDouble: compareDoubleAVX2, widen: widenAVX2,
		fixed:      fixedRoutines{narrowAVX2, fixedLinearAVX2, fixedTanhAVX2, nil, fixedMirroredAVX2, byMirror, 1.3},
		double:     doubleRoutines{subtractCombinationAVX2, addExponentialAVX2, addMatern32AVX2, addMatern52AVX2, addGaussianAVX2},
		matrix:     matrixRoutines{subtractProductAVX2, combineAVX2, dotAVX2, weightedSquaresAVX2, addScaledAVX2, multiplyAVX2, affineAVX2, logisticDoubleAVX2},
		elementary: elementaryRoutines{expDoubleAVX2, logDoubleAVX2, rationalDoubleAVX2},
	})
}
