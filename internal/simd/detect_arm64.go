package simd

// assemblyKernels needs no test of the processor: every arm64 that Go runs on has NEON.
func assemblyKernels() []*Kernel {
	return []*Kernel{{
		name: "neon", uniform: uniformNEON, boxMuller: boxMullerNEON,
		dense: [...]denseFunc{identity: linearNEON, logistic: logisticNEON, rectifier: rectifierNEON}, rows: 8,
		exp2: exp2NEON, log: logNEON, lookUp: lookUpNEON, lookUpRoot: lookUpRootNEON,
		gate: gateNEON, elu: eluNEON, softplus: softplusNEON, clamp: clampNEON, square: squareNEON,
		compare: compareNEON, compareDouble: compareDoubleNEON, widen: widenNEON,
		fixed:  fixedRoutines{narrowNEON, fixedLinearNEON, fixedTanhNEON, nil, nil, bySeries, 3},
		double: doubleRoutines{subtractCombinationNEON, addExponentialNEON, addMatern32NEON, addMatern52NEON, addGaussianNEON},
		matrix: matrixRoutines{subtractProductNEON, combineNEON, dotNEON, weightedSquaresNEON, addScaledNEON, multiplyNEON, affineNEON, logisticDoubleNEON},

		elementary: elementaryRoutines{expDoubleNEON, logDoubleNEON, rationalDoubleNEON},
	}}
}
