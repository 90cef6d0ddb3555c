package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// toKeys turns the scores into keys, and moves the positions on.
func toKeys(scores, position reg.VecVirtual) {
	VMINPD(noKeys, scores, scores) // a NaN gives way to the first operand
	VANDNPD(scores, apply(VMOVUPD, positionMask), scores)
	VORPD(position, scores, scores)
	VPADDQ(positionStep, position, position)
}

// returnKey joins the lanes with an instruction, and returns the result from the function.
func returnKey(join func(...Op), keys reg.VecVirtual) {
	low, other := keys.AsX(), XMM()
	VEXTRACTF128(U8(1), keys, other)
	join(other, low, low)
	VUNPCKHPD(low, low, other)
	join(other, low, low)
	VZEROUPPER()
	Store(low, ReturnIndex(0))
	RET()
}

func price() {
	function("priceAsm", "func(side []float64, size int, tolerance float64) float64")
	size, tolerance := Load(Param("size"), GP64()), spread("tolerance")
	side := following(address("side"), size, 4)
	value, lower, upper, weight := side[0], side[1], side[2], side[3]
	best, position := zeros(), apply(VMOVUPD, positions)
	across("loop", size, func(at element) {
		v := apply(VMOVUPD, at(value))
		score := apply(VMAXPD, apply(VSUBPD, at(upper), v), apply(VSUBPD, v, apply(VMOVUPD, at(lower))))
		violated := apply(VCMPPD, greater, tolerance, score)
		VMULPD(score, score, score)
		VDIVPD(at(weight), score, score)
		toKeys(score, position)
		VANDPD(violated, score, score)
		VMAXPD(score, best, best)
	})
	returnKey(VMAXPD, best)
}

func ratios() {
	function("ratiosAsm", "func(side, line []float64, sign, pivot, tolerance float64) float64")
	size, line := length("line"), address("line")
	side := following(address("side"), size, 5)
	value, lower, upper, keys := side[0], side[1], side[2], side[4]
	sign, pivot, tolerance, zero := spread("sign"), spread("pivot"), spread("tolerance"), zeros()
	least, position := apply(VMOVUPD, noKeys), apply(VMOVUPD, positions)
	across("loop", size, func(at element) {
		rate, v := apply(VMULPD, at(line), sign), apply(VMOVUPD, at(value))
		step := apply(VSUBPD, v, apply(VMOVUPD, at(upper)))
		VBLENDVPD(rate, apply(VSUBPD, at(lower), v), step, step)
		VMAXPD(zero, step, step)
		VADDPD(tolerance, step, step)
		VANDPD(magnitudeMask, rate, rate)
		VDIVPD(rate, step, step)
		VBLENDVPD(apply(VCMPPD, greater, pivot, rate), step, apply(VMOVUPD, noKeys), step)
		toKeys(step, position)
		VMOVUPD(step, at(keys))
		VMINPD(step, least, least)
	})
	returnKey(VMINPD, least)
}

func next() {
	function("nextAsm", "func(keys []float64, after float64) float64")
	keys, after, none, least := address("keys"), spread("after"), apply(VMOVUPD, noKeys), apply(VMOVUPD, noKeys)
	across("loop", length("keys"), func(at element) {
		key := apply(VMOVUPD, at(keys))
		VBLENDVPD(apply(VCMPPD, greater, after, key), key, none, key)
		VMINPD(key, least, least)
	})
	returnKey(VMINPD, least)
}
