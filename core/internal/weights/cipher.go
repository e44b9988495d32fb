package weights

import (
	"crypto/subtle"
	"math/bits"
)

// slowAES is AES-128 under the zero key, as FIPS 197 states it. Package aes uses
// the processor's own instructions, so this is what checks it and can replace it.
type slowAES struct {
	sbox [256]byte
	keys [11][16]byte
}

// xtime multiplies by x in the cipher's field.
func xtime(b byte) byte { return b<<1 ^ b>>7*0x1b }

func newSlowAES() *slowAES {
	c := new(slowAES)
	var powers [255]byte // of x+1, which are all the field's units
	for i, power := 0, byte(1); i < len(powers); i, power = i+1, power^xtime(power) {
		powers[i] = power
	}
	c.sbox[0] = 0x63
	for i, power := range powers {
		inverse := powers[(len(powers)-i)%len(powers)]
		c.sbox[power] = 0x63
		for turn := range 5 {
			c.sbox[power] ^= bits.RotateLeft8(inverse, turn)
		}
	}
	for round, constant := 1, byte(1); round < len(c.keys); round, constant = round+1, xtime(constant) {
		last := &c.keys[round-1]
		word := [4]byte{c.sbox[last[13]] ^ constant, c.sbox[last[14]], c.sbox[last[15]], c.sbox[last[12]]}
		for i, b := range last {
			word[i%4] ^= b
			c.keys[round][i] = word[i%4]
		}
	}
	return c
}

// Encrypt encrypts one block.
func (c *slowAES) Encrypt(dst, src []byte) {
	state := [16]byte(src)
	for round := 1; round < len(c.keys); round++ {
		old := state
		for i := 0; i < 16; i += 4 { // each column, its rows shifted
			p, q, r, s := c.sbox[old[i]], c.sbox[old[(i+5)%16]], c.sbox[old[(i+10)%16]], c.sbox[old[(i+15)%16]]
			if sum := p ^ q ^ r ^ s; round < len(c.keys)-1 {
				p, q, r, s = p^sum^xtime(p^q), q^sum^xtime(q^r), r^sum^xtime(r^s), s^sum^xtime(s^p)
			}
			state[i], state[i+1], state[i+2], state[i+3] = p, q, r, s
		}
		subtle.XORBytes(state[:], state[:], c.keys[round][:])
	}
	copy(dst, state[:])
}
