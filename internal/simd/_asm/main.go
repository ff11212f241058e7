// This program writes the assembly of package simd. Run it with go generate.
//
// Each routine is described once, and written out for AVX-512, for AVX2 with FMA and for NEON.
// What each computes is defined by its twin in ../portable.go.
package main

import (
	"log"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	build.ConstraintExpr("amd64")
	avx512.samplingRoutines()
	avx2.samplingRoutines()
	avx512.denseFrom("paired", []int{8, 7, 6}, avx512.pairedSums(fused), avx512.storing(avx512.logistic))
	avx512.feistel()
	avx512.scramble()
	avx512.columnRoutines()
	avx2.columnRoutines()
	avx512.subtractProduct()
	avx2.matrixRoutines()
	build.Generate()

	// NEON comes last, so that what it asks of avo stays out of the files for x86.
	neon.instructions = arm.instructions()
	neon.samplingRoutines()
	neon.columnRoutines()
	neon.matrixRoutines()
	if err := arm.save("../kernels_arm64"); err != nil {
		log.Fatal(err)
	}
}

func (s *instructionSet) samplingRoutines() {
	s.uniform()
	s.boxMuller()
	s.dense("linear", identity)
	s.dense("logistic", s.logistic)
	s.dense("rectifier", s.rectify)
	s.fixedRoutines()
	s.exp2()
	s.log()
	s.lookUp("lookUp", func([]vector) {})
	s.lookUp("lookUpRoot", s.rootPositions)
	s.gate()
	s.elu()
	s.softplus()
	s.clamp()
	s.square()
	s.compare(singles)
	s.compare(wides)
	s.widen()
	s.subtractCombination()
	s.addRadial("addExponential", s.exponential)
	s.addRadial("addMatern32", s.matern(3, 0))
	s.addRadial("addMatern52", s.matern(5, 1.0/3))
	s.addRadial("addGaussian", s.gaussian)
}

// columnRoutines work along columns of samples, mostly in float64.
func (s *instructionSet) columnRoutines() {
	s.combineRows()
	s.logisticDouble()
	s.expDouble()
	s.logDouble()
	s.rationalDouble()
}

// matrixRoutines serve training. But for the product, which takes most of the time, AVX-512 processors run those of AVX2.
func (s *instructionSet) matrixRoutines() {
	s.subtractProduct()
	s.dot()
	s.weightedSquares()
	s.addScaled()
	s.multiply()
	s.affine()
}
