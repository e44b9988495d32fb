//go:build !purego

// The twin of walkPlain. Each site waits for the one before, so that chain is kept short: a row's
// place is worked out and not loaded, the tile's class is guessed to stay, and the next site stays in a register.

#include "go_asm.h"
#include "textflag.h"
#include "flood_amd64.h"

#define UPPER 0(SP)
#define ROW_ENDS 8(SP)
#define ROW_SHIFT 16(SP)
#define CLASS 24(SP)
#define CLASS_STEPS 32(SP)
#define BONDS 48(SP)
#define SITES 56(SP)
#define PARENTS 64(SP)
#define NEXT_LOOP 72(SP)
#define LEFT 80(SP)
#define HEIGHT 88(SP)

// R15 is the open bits, R14 the reached ones, R13 counts the nodes, and R12 is the stack and R11 its
// height. R10 is the link to follow, and R8 is 6.

// FOLLOW takes links off the stack until one leads to a new site, makes its node, and leaves
// its word in DX. It starts at ARRIVE if the link is in hand, and known to do so.
#define FOLLOW(POP, ARRIVE, LOOP) \
LOOP: \
	MOVQ  NEXT_LOOP, AX; \
	MOVQ  R10, (AX); \
	ADDQ  $8, NEXT_LOOP; \
POP: \
	TESTQ R11, R11; \
	JZ    done; \
	SUBQ  $1, LEFT; \
	JLT   done; \
	DECQ  R11; \
	MOVQ  (R12)(R11*8), R10; \
	SHRXL R8, R10, DX; \
	MOVQ  (R14)(DX*8), AX; \
	BTQ   R10, AX; \
	JCS   LOOP; \
ARRIVE: \
	SHRXL R8, R10, DX; \
	MOVQ  (R14)(DX*8), AX; \
	BTSQ  R10, AX; \
	MOVQ  AX, (R14)(DX*8); \
	MOVQ  SITES, AX; \
	MOVL  R10, (AX)(R13*4); \
	MOVQ  PARENTS, AX; \
	RORXQ $32, R10, BX; \
	MOVL  BX, (AX)(R13*4)

// ROW leaves the site in BP, it and its node as a link in R9, and its steps from CX up to DI.
#define ROW(SAME, OTHER) \
	MOVQ  UPPER, AX; \
	MOVL  (AX)(DX*4), DI; \
	CMPQ  DI, CLASS; \
	JNE   OTHER; \
SAME: \
	MOVL  R10, BP; \
	MOVL  R10, CX; \
	ANDL  $63, CX; \
	ADDL  CX, DI; \
	MOVQ  ROW_SHIFT, AX; \
	SHLXL AX, CX, CX; \
	ADDQ  CLASS_STEPS, CX; \
	LEAQ  (DI)(DI*2), DI; \
	MOVQ  ROW_ENDS, AX; \
	MOVL  (AX)(DI*4), DI; \
	RORXQ $32, R13, R9; \
	ORQ   BP, R9; \
	INCL  R13; \
	MOVQ  R11, HEIGHT; \
	CMPQ  CX, DI

#define NEW_CLASS(SAME) \
	MOVQ  DI, CLASS; \
	MOVQ  ROW_SHIFT, AX; \
	SHLXL AX, DI, AX; \
	MOVQ  AX, CLASS_STEPS; \
	JMP   SAME

// PUSH keeps the link in BX if the carry is set.
#define PUSH(STEP) \
	MOVQ    BX, (R12)(R11*8); \
	CMOVQCS BX, R10; \
	ADCQ    $0, R11; \
	INCQ    CX; \
	CMPQ    CX, DI; \
	JB      STEP

#define GO_ON(POP, ARRIVE) \
	CMPQ R11, HEIGHT; \
	JEQ  POP; \
	SUBQ $1, LEFT; \
	JLT  done; \
	DECQ R11; \
	JMP  ARRIVE

// func walkTuned(w *walkGrain, f *flood)
TEXT ·walkTuned(SB), NOSPLIT, $96-16
	MOVQ w+0(FP), AX
	MOVQ walkGrain_stack(AX), R12
	MOVQ walkGrain_stack+LEN(AX), R11
	MOVQ f+8(FP), R15
	MOVQ flood_reached(R15), R14
	MOVL NODES(R15), R13
	MOVQ SITE(R15), AX
	MOVQ AX, SITES
	MOVQ PARENT(R15), AX
	MOVQ AX, PARENTS
	MOVQ LOOPS(R15), AX
	MOVQ LOOPS+LEN(R15), BX
	LEAQ (AX)(BX*8), AX
	MOVQ AX, NEXT_LOOP
	MOVL flood_stepsEnd(R15), CX
	MOVQ flood_occupancy(R15), BX
	MOVQ occupancy_open(BX), R15
	MOVQ occupancy_net(BX), BX
	MOVQ Network_Upper(BX), AX
	MOVQ AX, UPPER
	MOVQ Network_Rows(BX), AX
	LEAQ Row_Special(AX)(CX*4), AX
	MOVQ AX, ROW_ENDS
	MOVQ Network_rowShift(BX), AX
	MOVQ AX, ROW_SHIFT
	MOVQ Network_Bond(BX), AX
	MOVQ AX, BONDS
	MOVQ Network_Delta(BX), SI
	MOVQ $-1, CLASS
	MOVQ $const_walkBatch, LEFT
	MOVL $6, R8
	CMPB Network_ByBond(BX), $0
	JNE  popBond
	JMP  popSite

	FOLLOW(popSite, arriveSite, loopSite)
	MOVQ (R15)(DX*8), AX
	BTRQ R10, AX
	MOVQ AX, (R15)(DX*8)
	ROW(sameSite, otherSite)
	JAE  popSite

stepSite:
	MOVLQSX (SI)(CX*4), BX
	ADDQ    R9, BX
	SHRXL   R8, BX, AX
	MOVQ    (R15)(AX*8), AX
	BTQ     BX, AX
	PUSH(stepSite)
	GO_ON(popSite, arriveSite)

otherSite:
	NEW_CLASS(sameSite)

	FOLLOW(popBond, arriveBond, loopBond)
	ROW(sameBond, otherBond)
	JAE popBond

stepBond:
	MOVQ    BONDS, DX
	MOVQ    (DX)(CX*8), DX
	ADDQ    BP, DX
	SHRXQ   R8, DX, AX
	SHRXQ   DX, (R15)(AX*8), DX
	MOVLQSX (SI)(CX*4), BX
	ADDQ    R9, BX
	SHRXL   R8, BX, AX
	SHRXQ   BX, (R14)(AX*8), AX
	ANDNQ   DX, AX, AX
	SHRL    $1, AX
	PUSH(stepBond)
	GO_ON(popBond, arriveBond)

otherBond:
	NEW_CLASS(sameBond)

done:
	MOVQ w+0(FP), AX
	MOVQ R11, walkGrain_stack+LEN(AX)
	MOVQ f+8(FP), R15
	MOVL R13, NODES(R15)
	MOVQ NEXT_LOOP, AX
	SUBQ LOOPS(R15), AX
	SHRQ $3, AX
	MOVQ AX, LOOPS+LEN(R15)
	RET
