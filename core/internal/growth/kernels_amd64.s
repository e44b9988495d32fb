//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define CLUSTER(FIELD) (Grower_cluster+FIELD)
#define DIRECTORY(FIELD) (Grower_directory+FIELD)

// In both kernels R8 to R11 hold the nodes' arrays, R13 the buckets, and R14 the next node to write.
#define LOAD_ARRAYS(GROWER) \
	MOVQ CLUSTER(cluster_place)(GROWER), R8; \
	MOVQ CLUSTER(cluster_parent)(GROWER), R9; \
	MOVQ CLUSTER(cluster_label)(GROWER), R10; \
	MOVQ CLUSTER(cluster_onward)(GROWER), R11; \
	MOVQ DIRECTORY(directory_latest)(GROWER), R13; \
	MOVL CLUSTER(cluster_nodes)(GROWER), R14

// These turn the place in DX into its bucket.
#define HASH \
	IMULQ factor-16(SP), DX; \
	MOVQ  shift-8(SP), CX; \
	SHRXQ CX, DX, DX

#define HASH_TILE \
	MOVQ  tile-24(SP), AX; \
	ANDQ  DX, AX; \
	XORQ  AX, DX; \
	IMULQ gather-32(SP), AX; \
	SHRQ  $(64-const_tileBits), AX; \
	HASH; \
	XORL  AX, DX

// LIST is the loop of listTuned, with its labels. SI has the open steps that are left of the word
// whose first is DI. BX is the node, AX the step's row, and DX the place that it reaches.
#define LIST(BUCKET, WORD, STEP, NEXT) \
WORD: \
	MOVQ       DI, AX; \
	SHRQ       $6, AX; \
	CMPQ       AX, open_len+16(FP); \
	JAE        done; \
	MOVQ       open_base+8(FP), SI; \
	MOVQ       (SI)(AX*8), SI; \
	TESTQ      SI, SI; \
	JZ         NEXT; \
STEP: \
	TZCNTQ     SI, AX; \
	ADDQ       DI, AX; \
	MOVQ       AX, BX; \
	IMULQ      perWidth+48(FP), BX; \
	SHRQ       $32, BX; \
	MOVQ       BX, CX; \
	IMULQ      width+40(FP), CX; \
	SUBQ       CX, AX; \
	ADDL       from+32(FP), BX; \
	MOVWLZX    (R11)(BX*2), CX; \
	ADDQ       CX, AX; \
	MOVQ       (R8)(BX*8), DX; \
	ADDQ       (R12)(AX*8), DX; \
	MOVWLZX    (R15)(AX*2), AX; \
	MOVQ       DX, (R8)(R14*8); \
	MOVL       BX, (R9)(R14*4); \
	MOVW       AX, (R11)(R14*2); \
	BUCKET; \
	MOVL       DX, (R10)(R14*4); \
	PREFETCHT0 (R13)(DX*4); \
	INCL       R14; \
	BLSRQ      SI, SI; \
	JNZ        STEP; \
NEXT: \
	ADDQ       $64, DI; \
	JMP        WORD

// func listTuned(grower *Grower, open []uint64, from uint32, width, perWidth uint64) (end uint32)
TEXT ·listTuned(SB), NOSPLIT, $32-60
	MOVQ    grower+0(FP), AX
	LOAD_ARRAYS(AX)
	MOVBLZX DIRECTORY(directory_shift)(AX), CX
	MOVQ    CX, shift-8(SP)
	MOVQ    $const_hashFactor, CX
	MOVQ    CX, factor-16(SP)
	MOVQ    DIRECTORY(directory_tile)(AX), CX
	MOVQ    CX, tile-24(SP)
	MOVQ    DIRECTORY(directory_gather)(AX), CX
	MOVQ    CX, gather-32(SP)
	MOVQ    Grower_lattice(AX), AX
	MOVQ    Lattice_shifts(AX), R12
	MOVQ    Lattice_onward(AX), R15
	XORL    DI, DI
	CMPQ    tile-24(SP), $0
	JNE     tiledWord
	LIST(HASH, word, step, nextWord)
	LIST(HASH_TILE, tiledWord, tiledStep, nextTiledWord)

done:
	MOVL R14, end+56(FP)
	RET

// func claimTuned(grower *Grower, end, live uint32)
//
// DI is the listed site, AX its place, DX its bucket and CX a stamp.
TEXT ·claimTuned(SB), NOSPLIT, $0-16
	MOVQ grower+0(FP), SI
	LOAD_ARRAYS(SI)
	MOVL DIRECTORY(directory_base)(SI), R12
	MOVL live+12(FP), R15
	MOVL R14, DI
	JMP  more

site:
	MOVL (R10)(DI*4), DX
	MOVQ (R8)(DI*8), AX
	MOVL (R13)(DX*4), CX
	MOVL CX, (R10)(R14*4)
	CMPL CX, R15
	JAE  older

new:
	MOVL    (R9)(DI*4), BX
	MOVWLZX (R11)(DI*2), CX
	MOVQ    AX, (R8)(R14*8)
	MOVL    BX, (R9)(R14*4)
	MOVW    CX, (R11)(R14*2)
	LEAL    (R12)(R14*1), CX
	MOVL    CX, (R13)(DX*4)
	INCL    R14
	INCL    DI

more:
	CMPL DI, end+8(FP)
	JB   site
	MOVL R14, CLUSTER(cluster_nodes)(SI)
	RET

older:
	SUBL R12, CX
	CMPQ AX, (R8)(CX*8)
	JEQ  met
	MOVL (R10)(CX*4), CX
	CMPL CX, R15
	JAE  older
	JMP  new

met:
	// CX is the other node. The loop is written in any case, and counted if that is the younger.
	MOVQ    CLUSTER(cluster_loops+8)(SI), DX
	MOVQ    CLUSTER(cluster_loopSteps)(SI), AX
	MOVWLZX (R11)(DI*2), BX
	MOVW    BX, (AX)(DX*2)
	MOVQ    CLUSTER(cluster_loops)(SI), AX
	MOVL    (R9)(DI*4), BX
	MOVL    CX, (AX)(DX*8)
	MOVL    BX, 4(AX)(DX*8)
	CMPL    BX, CX
	ADCQ    $0, DX
	MOVQ    DX, CLUSTER(cluster_loops+8)(SI)
	INCL    DI
	JMP     more

// TOTAL adds the four quarters of a register.
#define TOTAL(Y, X, TO) \
	VEXTRACTI128 $1, Y, X6; \
	VPADDQ       X6, X, X; \
	VPSRLDQ      $8, X, X6; \
	VPADDQ       X6, X, X; \
	VMOVQ        X, TO(DI)

#define SPREAD(FROM, X, Y) VMOVQ FROM, X; VPBROADCASTQ X, Y

// func sumFieldsTuned(sums *fieldSums, places []uint64, fieldA, fieldB int, extent int64)
TEXT ·sumFieldsTuned(SB), NOSPLIT, $0-56
	MOVQ     sums+0(FP), DI
	MOVQ     places_base+8(FP), SI
	MOVQ     places_len+16(FP), CX
	SPREAD(fieldA+32(FP), X8, Y8)
	SPREAD(fieldB+40(FP), X9, Y9)
	SPREAD(extent+48(FP), X10, Y10)
	VPCMPEQQ Y11, Y11, Y11
	VPADDQ   Y10, Y11, Y11
	VPADDQ   Y10, Y11, Y11 // the mask of a field
	VPXOR    Y0, Y0, Y0
	VPXOR    Y1, Y1, Y1
	VPXOR    Y2, Y2, Y2
	MOVQ     fieldA+32(FP), AX
	CMPQ     AX, fieldB+40(FP)
	JNE      four

squares:
	VMOVDQU (SI), Y4
	VPSRLVQ Y8, Y4, Y4
	VPAND   Y11, Y4, Y4
	VPSUBQ  Y10, Y4, Y4
	VPADDQ  Y4, Y0, Y0
	VPMULDQ Y4, Y4, Y4
	VPADDQ  Y4, Y2, Y2
	ADDQ    $32, SI
	SUBQ    $4, CX
	JG      squares
	VMOVDQU Y0, Y1
	JMP     total

four:
	VMOVDQU (SI), Y4
	VPSRLVQ Y9, Y4, Y5
	VPSRLVQ Y8, Y4, Y4
	VPAND   Y11, Y4, Y4
	VPAND   Y11, Y5, Y5
	VPSUBQ  Y10, Y4, Y4
	VPSUBQ  Y10, Y5, Y5
	VPADDQ  Y4, Y0, Y0
	VPADDQ  Y5, Y1, Y1
	VPMULDQ Y4, Y5, Y4
	VPADDQ  Y4, Y2, Y2
	ADDQ    $32, SI
	SUBQ    $4, CX
	JG      four

total:
	TOTAL(Y0, X0, fieldSums_a)
	TOTAL(Y1, X1, fieldSums_b)
	TOTAL(Y2, X2, fieldSums_products)
	VZEROUPPER
	RET
