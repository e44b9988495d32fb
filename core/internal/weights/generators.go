package weights

import (
	"crypto/aes"
	"encoding/binary"
)

// zeroKeyAES is AES-128 under the key of sixteen zeros. With the cipher's key
// fixed, a new sample needs no key schedule and no allocation.
var zeroKeyAES = func() encrypter {
	block, _ := aes.NewCipher(make([]byte, 16)) // fails only on a wrong length
	return block
}()

type encrypter interface{ Encrypt(dst, src []byte) }

// aesBlock encrypts the sample's key with the counter mixed into its low half.
func (s *Source) aesBlock(counter uint64) (low, high uint64) {
	if hasAES {
		return encrypt(s.key[0]^counter, s.key[1])
	}
	return s.encryptPlain(s.key[0]^counter, s.key[1])
}

// encryptPlain is the portable twin of encrypt.
func (s *Source) encryptPlain(low, high uint64) (uint64, uint64) {
	binary.LittleEndian.PutUint64(s.block[:], low)
	binary.LittleEndian.PutUint64(s.block[8:], high)
	zeroKeyAES.Encrypt(s.block[:], s.block[:])
	return binary.LittleEndian.Uint64(s.block[:]), binary.LittleEndian.Uint64(s.block[8:])
}

// philox is Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), with pairs of
// 32-bit words packed little-endian.
func philox(key, low, high uint64) (uint64, uint64) {
	k0, k1 := uint32(key), uint32(key>>32)
	x0, x1, x2, x3 := uint32(low), uint32(low>>32), uint32(high), uint32(high>>32)
	for range 10 {
		p0, p1 := 0xD2511F53*uint64(x0), 0xCD9E8D57*uint64(x2)
		x0, x1, x2, x3 = uint32(p1>>32)^x1^k0, uint32(p1), uint32(p0>>32)^x3^k1, uint32(p0)
		k0, k1 = k0+0x9E3779B9, k1+0xBB67AE85
	}
	return uint64(x0) | uint64(x1)<<32, uint64(x2) | uint64(x3)<<32
}
