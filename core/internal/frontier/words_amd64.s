//go:build !purego

// The twins of the routines that work on whole words of tiles.

#include "go_asm.h"
#include "textflag.h"

// JOIN_SLIDES puts at SP, for each slide from R10 to R11, the sites of FREE that it joins to the
// next. DX points to the word of the elements, and SI to the class's sliding sites.
#define JOIN_SLIDES(FREE, LOOP, DONE) \
	MOVQ  R10, CX; \
	MOVQ  SP, DI; \
	CMPQ  CX, R11; \
	JAE   DONE; \
LOOP: \
	MOVQ  slide_elementWord(CX), AX; \
	MOVQ  slide_elementShift(CX), BX; \
	SHRXQ BX, (DX)(AX*8), AX; \
	MOVQ  slide_shift(CX), BX; \
	SHRXQ BX, FREE, BX; \
	ANDQ  (SI), AX; \
	ANDQ  FREE, BX; \
	ANDQ  BX, AX; \
	MOVQ  AX, (DI); \
	ADDQ  $8, SI; \
	ADDQ  $8, DI; \
	ADDQ  $slide__size, CX; \
	CMPQ  CX, R11; \
	JB    LOOP

// LOAD_TILING keeps what it needs of the network in AX on the stack, above the slides' sites.
#define UPPER 128(SP)
#define SLIDING 136(SP)
#define CLASSES 144(SP)
#define MOVES 152(SP)
#define BY_BOND 160(SP)
#define LOAD_TILING \
	MOVQ    Network_Upper(AX), BX; \
	MOVQ    BX, UPPER; \
	MOVBLZX Network_ByBond(AX), BX; \
	NEGQ    BX; \
	MOVQ    BX, BY_BOND; \
	MOVQ    Network_moves(AX), AX; \
	MOVQ    moves_sliding(AX), BX; \
	MOVQ    BX, SLIDING; \
	MOVQ    moves_classes(AX), BX; \
	MOVQ    BX, CLASSES; \
	MOVQ    moves_all(AX), BX; \
	MOVQ    BX, MOVES; \
	MOVQ    moves_slides(AX), R10; \
	IMUL3Q  $slide__size, (moves_slides+8)(AX), R11; \
	ADDQ    R10, R11

// CLASS_OF leaves a word's class in BP and its sliding sites in SI. A class has 64 rows.
#define CLASS_OF(WORD) \
	MOVQ UPPER, AX; \
	MOVL (AX)(WORD*4), BP; \
	MOVQ SLIDING, SI; \
	LEAQ (SI)(BP*2), SI; \
	SHRL $1, BP; \
	ADDQ CLASSES, BP

// OUTER_MOVES leaves the class's moves that are no slides from SI to DI.
#define OUTER_MOVES \
	MOVL (tileClass_Row+Row_Start)(BP), SI; \
	MOVL (tileClass_Row+Row_End)(BP), DI; \
	SHLQ $5, SI; \
	SHLQ $5, DI; \
	ADDQ MOVES, SI; \
	ADDQ MOVES, DI

// OCCUPIED is move.occupied, into AX.
#define OCCUPIED \
	MOVLQSX move_elementWord(SI), AX; \
	MOVQ    (DX)(AX*8), AX; \
	MOVL    move_element(SI), CX; \
	RORQ    CX, AX; \
	ANDQ    move_sites(SI), AX

// func spreadWordsTuned(w *wordSweep) (word uint32, touching uint64)
//
// R15 is the sweep, R14 the reached bits, R13 the waiting ones, R12 the word, R9 its new sites and R8 those that are free.
TEXT ·spreadWordsTuned(SB), NOSPLIT, $176-24
#define OPEN 168(SP)
	MOVQ w+0(FP), R15
	MOVQ wordSweep_reached(R15), R14
	MOVQ wordSweep_waiting(R15), R13
	MOVQ wordSweep_occupancy(R15), AX
	MOVQ occupancy_open(AX), BX
	MOVQ BX, OPEN
	MOVQ occupancy_net(AX), AX
	LOAD_TILING
	XORL R12, R12
	XORL R9, R9

next:
	MOVQ  wordSweep_head(R15), AX
	CMPQ  AX, wordSweep_tail(R15)
	JAE   done
	INCQ  wordSweep_head(R15)
	ANDL  $(const_mostSweptWords-1), AX
	MOVL  wordSweep_queue(R15)(AX*4), R12
	MOVQ  (R13)(R12*8), R9
	MOVQ  $0, (R13)(R12*8)
	CLASS_OF(R12)
	MOVQ  OPEN, DX
	LEAQ  (DX)(R12*8), DX
	MOVQ  BY_BOND, AX
	ORQ   (DX), AX
	MOVQ  (R14)(R12*8), R8
	ANDNQ AX, R8, R8
	JOIN_SLIDES(R8, join, spread)

round:
	MOVQ R9, R8
	MOVQ R10, CX
	MOVQ SP, DI

slide:
	MOVQ  slide_shift(CX), BX
	MOVQ  (DI), SI
	SHRXQ BX, R9, AX
	ANDQ  SI, AX
	ANDQ  R9, SI
	SHLXQ BX, SI, SI
	ORQ   AX, R9
	ORQ   SI, R9
	ADDQ  $8, DI
	ADDQ  $slide__size, CX
	CMPQ  CX, R11
	JB    slide
	CMPQ  R8, R9
	JNE   round

	// Here R8 is the queue's tail, and BX the far word.
spread:
	ORQ  R9, (R14)(R12*8)
	OUTER_MOVES
	MOVQ wordSweep_tail(R15), R8
	CMPQ SI, DI
	JAE  moved

move:
	OCCUPIED
	ANDQ  R9, AX
	MOVL  move_delta(SI), CX
	ROLQ  CX, AX
	MOVL  move_farWord(SI), BX
	ADDL  R12, BX
	MOVQ  (R14)(BX*8), CX
	ANDNQ AX, CX, AX
	MOVL  R8, CX
	ANDL  $(const_mostSweptWords-1), CX
	MOVL  BX, wordSweep_queue(R15)(CX*4)
	MOVQ  (R13)(BX*8), CX
	ORQ   CX, AX
	MOVQ  AX, (R13)(BX*8)
	CMPQ  CX, $1                         // one more if it had none waiting,
	ADCQ  $0, R8
	CMPQ  AX, $1                         // unless it still has none
	SBBQ  $0, R8
	ADDQ  $32, SI
	CMPQ  SI, DI
	JB    move

moved:
	MOVQ R8, wordSweep_tail(R15)
	ANDQ tileClass_touchGoal(BP), R9
	JZ   next

done:
	MOVL R12, word+8(FP)
	MOVQ R9, touching+16(FP)
	RET

// COUNT adds a bond for each site of BITS to those that have one, in ONCE, or two.
#define COUNT(BITS, ONCE, TWICE, SPARE) \
	MOVQ ONCE, SPARE; \
	ANDQ BITS, SPARE; \
	ORQ  BITS, ONCE; \
	ORQ  SPARE, TWICE

// func peelTuned(n *Network, sites, occupied bitmap, first, end int)
//
// R15 is the sites, R12 the word and R9 its own, and R13 and R14 those with one and two bonds that are no slides.
TEXT ·peelTuned(SB), NOSPLIT, $176-72
	MOVQ n+0(FP), AX
	LOAD_TILING
	MOVQ sites_base+8(FP), R15
	MOVQ first+56(FP), R12
	DECQ R12

next:
	INCQ  R12
	CMPQ  R12, end+64(FP)
	JGE   done
	MOVQ  (R15)(R12*8), R9
	TESTQ R9, R9
	JZ    next
	CLASS_OF(R12)
	MOVQ  SI, R8
	MOVQ  occupied_base+32(FP), DX
	LEAQ  (DX)(R12*8), DX
	XORL  R13, R13
	MOVQ  tileClass_pinned(BP), R14
	OUTER_MOVES
	LEAQ  (R15)(R12*8), BP
	CMPQ  SI, DI
	JAE   inner

move:
	OCCUPIED
	MOVLQSX move_farWord(SI), BX
	MOVQ    (BP)(BX*8), BX
	MOVL    move_delta(SI), CX
	RORQ    CX, BX
	ANDQ    BX, AX
	COUNT(AX, R13, R14, BX)
	ADDQ    $32, SI
	CMPQ    SI, DI
	JB      move

inner:
	MOVQ R8, SI
	JOIN_SLIDES(R9, join, alone)

	// Here R8 and DX count the slides too.
round:
	MOVQ R13, R8
	MOVQ R14, DX
	MOVQ R10, CX
	MOVQ SP, DI

slide:
	MOVQ  slide_shift(CX), BX
	SHRXQ BX, R9, AX
	ANDQ  R9, AX
	ANDQ  (DI), AX
	SHLXQ BX, AX, SI
	COUNT(AX, R8, DX, BX)
	COUNT(SI, R8, DX, BX)
	ADDQ  $8, DI
	ADDQ  $slide__size, CX
	CMPQ  CX, R11
	JB    slide
	ANDQ  R9, DX
	CMPQ  R9, DX
	MOVQ  DX, R9
	JNE   round
	MOVQ  R9, (BP)
	JMP   next

alone:
	ANDQ R14, (BP)
	JMP  next

done:
	RET

// TRANSPOSE turns eight rows of bytes, 32 bytes apart from ROWS on, into 32 tiles. Half
// go to LOW, from the rows' low lanes, and half to HIGH.
#define PAIR(LOW, HIGH, A, B, OUT_LOW, OUT_HIGH) LOW B, A, OUT_LOW; HIGH B, A, OUT_HIGH
#define BYTES(AT, OUT_LOW, OUT_HIGH) VMOVDQU (AT)(SP), Y8; PAIR(VPUNPCKLBW, VPUNPCKHBW, Y8, (AT+32)(SP), OUT_LOW, OUT_HIGH)
#define TILES(A, B, LOW, HIGH) \
	PAIR(VPUNPCKLDQ, VPUNPCKHDQ, A, B, Y0, Y1); \
	VPERM2I128 $0x20, Y1, Y0, Y2; \
	VPERM2I128 $0x31, Y1, Y0, Y3; \
	VMOVDQU    Y2, (LOW)(DI); \
	VMOVDQU    Y3, (HIGH)(DI)
#define TRANSPOSE(ROWS, LOW, HIGH) \
	BYTES(ROWS, Y0, Y1); BYTES(ROWS+64, Y2, Y3); BYTES(ROWS+128, Y4, Y5); BYTES(ROWS+192, Y6, Y7); \
	PAIR(VPUNPCKLWD, VPUNPCKHWD, Y0, Y2, Y8, Y9); PAIR(VPUNPCKLWD, VPUNPCKHWD, Y1, Y3, Y10, Y11); \
	PAIR(VPUNPCKLWD, VPUNPCKHWD, Y4, Y6, Y12, Y13); PAIR(VPUNPCKLWD, VPUNPCKHWD, Y5, Y7, Y14, Y15); \
	TILES(Y8, Y12, LOW, HIGH); TILES(Y9, Y13, LOW+32, HIGH+32); TILES(Y10, Y14, LOW+64, HIGH+64); TILES(Y11, Y15, LOW+96, HIGH+96)

DATA laneStarts<>+8(SB)/8, $64
DATA laneStarts<>+16(SB)/8, $128
DATA laneStarts<>+24(SB)/8, $192
GLOBL laneStarts<>(SB), RODATA|NOPTR, $32

// func gatherTuned(marks bitmap, starts []int64, length int64, tiles *[64]uint64)
//
// It first lines the rows up on the stack. Rows of four sites are then paired, into bytes.
TEXT ·gatherTuned(SB), 0, $1024-64
	MOVQ         marks_base+0(FP), SI
	MOVQ         starts_base+24(FP), BX
	MOVQ         starts_len+32(FP), CX
	MOVQ         tiles+56(FP), DI
	VPBROADCASTQ length+48(FP), Y2
	VPSUBUSW     laneStarts<>(SB), Y2, Y2
	VPCMPEQQ     Y3, Y3, Y3
	VPSLLVQ      Y2, Y3, Y2              // the bits beyond the length
	VPSRLQ       $58, Y3, Y3
	MOVQ         SP, DX

row:
	MOVQ         (BX), AX
	VPBROADCASTQ (BX), Y4
	SHRQ         $6, AX
	VPANDN       Y3, Y4, Y5
	VPAND        Y3, Y4, Y4
	VMOVDQU      (SI)(AX*8), Y0
	VMOVDQU      8(SI)(AX*8), Y1
	VPSRLVQ      Y4, Y0, Y0
	VPADDQ       Y1, Y1, Y1
	VPSLLVQ      Y5, Y1, Y1
	VPOR         Y1, Y0, Y0
	VPANDN       Y0, Y2, Y0
	VMOVDQU      Y0, (DX)
	ADDQ         $8, BX
	ADDQ         $32, DX
	DECQ         CX
	JNZ          row
	CMPQ         starts_len+32(FP), $8
	JNE          nibbles
	TRANSPOSE(0, 0, 128)
	VZEROUPPER
	RET

nibbles:
	MOVL         $0x0f, AX
	VMOVD        AX, X3
	VPBROADCASTB X3, Y3

pair:
	VMOVDQU (SP)(CX*2), Y0
	VMOVDQU 32(SP)(CX*2), Y1
	VPSRLQ  $4, Y0, Y2
	VPXOR   Y1, Y2, Y2
	VPAND   Y3, Y2, Y2
	VPXOR   Y2, Y1, Y1
	VPSLLQ  $4, Y2, Y2
	VPXOR   Y2, Y0, Y0
	PAIR(VPUNPCKLBW, VPUNPCKHBW, Y0, Y1, Y4, Y5)
	VMOVDQU Y4, 512(SP)(CX*1)
	VMOVDQU Y5, 768(SP)(CX*1)
	ADDQ    $32, CX
	CMPQ    CX, $256
	JB      pair
	TRANSPOSE(512, 0, 256)
	TRANSPOSE(768, 128, 384)
	VZEROUPPER
	RET
