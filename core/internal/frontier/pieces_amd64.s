//go:build !purego

// The twins of pieces.go's inner loops.

#include "go_asm.h"
#include "textflag.h"
#include "flood_amd64.h"

// func expandPiecesTuned(p *pieceGrain, f *flood) (highest uint32)
//
// R13 is the node, R12 the highest site, R11 the moves, R10 the hops and R9 twice their
// count. BP and R14 hold the places, in the first class, of its first move and of its last.
TEXT ·expandPiecesTuned(SB), NOSPLIT, $40-20
#define sites 0(SP)
#define upper 8(SP)
#define open 16(SP)
#define closing 24(SP)
#define pieces 32(SP)
	MOVQ    p+0(FP), AX
	MOVQ    f+8(FP), R15
	MOVQ    pieceGrain_hops(AX), R10
	MOVQ    pieceGrain_sites(AX), AX
	MOVQ    AX, pieces
	MOVQ    SITE(R15), AX
	MOVQ    AX, sites
	MOVQ    flood_occupancy(R15), DX
	MOVQ    occupancy_open(DX), AX
	MOVQ    AX, open
	MOVQ    occupancy_net(DX), BX
	MOVQ    Network_Upper(BX), AX
	MOVQ    AX, upper
	MOVBLZX Network_ByBond(BX), AX
	DECQ    AX
	MOVQ    AX, closing
	MOVQ    Network_moves(BX), BX
	MOVQ    moves_all(BX), R11
	MOVQ    moves_classes(BX), BX
	MOVL    flood_stepsEnd(R15), AX
	LEAQ    tileClass_Row+Row_Special(BX)(AX*4), R14
	LEAQ    tileClass_Row+Row_Start(BX), BP
	CMPB    occupancy_inDoubt(DX), $0
	CMOVQNE BX, BP
	MOVL    flood_expanded(R15), R13
	XORL    R12, R12
	XORL    R9, R9

	// Here SI is the move and DI the end of them, BX the piece, DX its word of open bits, and R8 the hop's node and move.
node:
	CMPL    R13, NODES(R15)
	JAE     split
	CMPQ    R9, $(2*const_batchHops)
	JAE     split
	MOVQ    sites, AX
	MOVL    (AX)(R13*4), DX
	CMPL    DX, R12
	CMOVLHI DX, R12
	SHRL    $6, DX
	MOVQ    upper, AX
	MOVL    (AX)(DX*4), CX
	SHRL    $1, CX              // a class has 64 rows, and takes 32 bytes
	MOVQ    open, AX
	LEAQ    (AX)(DX*8), DX
	MOVQ    pieces, AX
	MOVQ    (AX)(R13*8), BX
	MOVQ    closing, AX
	ANDQ    BX, AX
	ANDNQ   (DX), AX, AX
	MOVQ    AX, (DX)
	MOVL    (BP)(CX*1), SI
	MOVL    (R14)(CX*1), DI
	RORXQ   $32, SI, R8
	ORQ     R13, R8
	INCL    R13
	SHLQ    $5, SI
	SHLQ    $5, DI
	ADDQ    R11, SI
	ADDQ    R11, DI
	CMPQ    SI, DI
	JAE     node

move:
	MOVLQSX move_elementWord(SI), AX
	MOVQ    (DX)(AX*8), AX
	MOVL    move_element(SI), CX
	RORQ    CX, AX
	ANDQ    move_sites(SI), AX
	XORL    CX, CX
	ANDQ    BX, AX
	SETNE   CX
	MOVQ    AX, (R10)(R9*8)
	MOVQ    R8, 8(R10)(R9*8)
	LEAQ    (R9)(CX*2), R9
	ADDQ    nextMove<>(SB), R8
	ADDQ    $32, SI
	CMPQ    SI, DI
	JB      move
	JMP     node

	// Now SI and DI are the new links and their bonds, R14 the sites, and R8 counts the links.
split:
	MOVL  R13, flood_expanded(R15)
	MOVL  R12, highest+16(FP)
	TESTQ R9, R9
	JZ    done
	MOVQ  flood_links+LEN(R15), AX
	MOVQ  flood_links(R15), SI
	LEAQ  (SI)(AX*8), SI
	MOVQ  flood_linkBonds(R15), DI
	LEAQ  (DI)(AX*8), DI
	MOVQ  sites, R14
	SHLQ  $2, R9
	XORL  R8, R8
	XORL  R12, R12

hop:
	MOVQ   (R10)(R8*2), AX
	MOVQ   8(R10)(R8*2), BX
	TZCNTQ AX, CX
	BLSRQ  AX, AX
	SETNE  R12
	MOVQ   AX, (R10)(R9*2)
	MOVQ   BX, 8(R10)(R9*2)
	LEAQ   (R9)(R12*8), R9
	MOVL   BX, AX
	MOVL   (R14)(AX*4), DX
	ANDL   $-64, DX
	ADDL   CX, DX
	SHRQ   $32, BX
	SHLQ   $5, BX
	MOVL   move_delta(R11)(BX*1), CX
	ADDL   DX, CX
	SHLQ   $32, AX
	ORQ    AX, CX
	MOVQ   CX, (SI)(R8*1)
	ADDQ   move_element(R11)(BX*1), DX
	MOVQ   DX, (DI)(R8*1)
	ADDQ   $8, R8
	CMPQ   R8, R9
	JB     hop
	SHRQ   $3, R8
	ADDQ   R8, flood_links+LEN(R15)

done:
	RET

#undef sites
#undef upper
#undef open
#undef closing
#undef pieces

DATA nextMove<>(SB)/8, $0x100000000
GLOBL nextMove<>(SB), RODATA|NOPTR, $8

#define FRESH (pieceGrain_room+pieceRoom_fresh)
#define SPREAD (pieceGrain_room+pieceRoom_spread)
#define JOINED (pieceGrain_room+pieceRoom_joined)
#define ROW (8*(const_batchPieces+const_pieceLanes))

// KEEP_DOUBTFUL moves link CX, and its element in AX, up to the other doubtful ones.
#define KEEP_DOUBTFUL \
	MOVQ ret+40(FP), BX; \
	MOVQ AX, (DI)(BX*8); \
	MOVQ (SI)(CX*8), AX; \
	MOVQ AX, (SI)(BX*8); \
	INCQ ret+40(FP)

// SLIDE spreads four pieces by one step each way. Y4 holds the shift.
#define SLIDE(AT, PIECES, A, B, C) \
	VMOVDQU AT(DX), A; \
	VPAND   A, PIECES, B; \
	VPSRLVQ Y4, PIECES, C; \
	VPSLLVQ Y4, B, B; \
	VPAND   A, C, C; \
	VPOR    B, PIECES, PIECES; \
	VPOR    C, PIECES, PIECES

// func claimPiecesTuned(p *pieceGrain, f *flood, first, end, doubtful int) int
//
// It finds the pieces of eight links at a time, and only then sees which of them are the same.
// Throughout R13 is the grain, R12 counts the links that lead to new sites, and R14 is the reached bits.
TEXT ·claimPiecesTuned(SB), NOSPLIT, $16-48
#define upper 0(SP)
#define siteMask 8(SP)
	MOVQ p+0(FP), R13
	MOVQ f+8(FP), R15
	MOVQ doubtful+32(FP), AX
	MOVQ AX, ret+40(FP)
	MOVQ first+16(FP), CX
	MOVQ flood_reached(R15), R14
	MOVQ flood_links(R15), SI
	MOVQ flood_linkBonds(R15), DI
	MOVQ LOOPS(R15), R10
	MOVQ LOOPS+LEN(R15), R9
	MOVQ flood_occupancy(R15), AX
	SURE_IF_IN_DOUBT
	MOVQ occupancy_open(AX), BP
	MOVQ occupancy_net(AX), AX
	XORL R12, R12
	CMPB Network_ByBond(AX), $0
	JNE  bond

site:
	MOVQ (SI)(CX*8), AX
	MOVL AX, DX
	SHRL $6, DX
	UNLESS_SURE(doubtfulSite, sureSite)
	MOVQ AX, (R10)(R9*8)
	MOVQ AX, FRESH(R13)(R12*8)
	MOVQ (R14)(DX*8), BX
	BTQ  AX, BX
	SBBQ BX, BX
	SUBQ BX, R9
	LEAQ 1(R12)(BX*1), R12

nextSite:
	INCQ CX
	CMPQ CX, end+24(FP)
	JB   site
	JMP  stage

doubtfulSite:
	MOVL AX, AX
	KEEP_DOUBTFUL
	JMP  nextSite

doubtfulBond:
	TESTQ R11, R11
	JZ    nextBond
	KEEP_DOUBTFUL
	JMP   nextBond

bond:
	MOVQ (DI)(CX*8), AX
	MOVQ AX, DX
	SHRQ $6, DX
	MOVQ (BP)(DX*8), BX
	BTRQ AX, BX
	MOVQ BX, (BP)(DX*8)
	SBBQ R11, R11              // zero if it was met from its other end in the same batch
	UNLESS_SURE(doubtfulBond, sureBond)
	MOVQ (SI)(CX*8), AX
	MOVL AX, DX
	SHRL $6, DX
	MOVQ AX, (R10)(R9*8)
	MOVQ AX, FRESH(R13)(R12*8)
	MOVQ (R14)(DX*8), BX
	BTQ  AX, BX
	SBBQ BX, BX
	ANDQ R11, BX
	SUBQ BX, R9
	SUBQ BX, R11
	SUBQ R11, R12

nextBond:
	INCQ CX
	CMPQ CX, end+24(FP)
	JB   bond

	// Here BP is the elements that may join a piece, R10 and R11 bound the slides, R9 is their
	// sites by class, and CX counts the links. DX is the word, and R8 its sites that are free.
stage:
	MOVQ    R9, LOOPS+LEN(R15)
	TESTQ   R12, R12
	JZ      done
	MOVQ    flood_occupancy(R15), AX
	TESTQ   R8, R8
	CMOVQNE R8, BP
	MOVQ    occupancy_net(AX), AX
	MOVBLZX Network_ByBond(AX), BX
	NEGQ    BX
	MOVQ    BX, siteMask
	MOVQ    Network_Upper(AX), BX
	MOVQ    BX, upper
	MOVQ    Network_moves(AX), AX
	MOVQ    moves_sliding(AX), R9
	MOVQ    moves_slides(AX), R10
	IMUL3Q  $slide__size, moves_slides+LEN(AX), R11
	ADDQ    R10, R11
	XORL    CX, CX

link:
	MOVL  FRESH(R13)(CX*8), DX
	XORL  AX, AX
	BTSQ  DX, AX
	MOVQ  AX, SPREAD(R13)(CX*8)
	SHRL  $6, DX
	MOVQ  upper, AX
	MOVL  (AX)(DX*4), SI
	LEAQ  (R9)(SI*2), SI          // a class has 64 rows, and 128 bytes of slides
	MOVQ  (R14)(DX*8), R8
	LEAQ  (BP)(DX*8), DX
	MOVQ  siteMask, AX
	ORQ   (DX), AX
	ANDNQ AX, R8, R8
	LEAQ  JOINED(R13)(CX*8), DI
	MOVQ  R10, R15
	CMPQ  R15, R11
	JAE   staged

join:
	MOVQ  slide_elementWord(R15), AX
	MOVQ  slide_elementShift(R15), BX
	SHRXQ BX, (DX)(AX*8), AX
	MOVQ  slide_shift(R15), BX
	SHRXQ BX, R8, BX
	ANDQ  (SI), AX
	ANDQ  R8, BX
	ANDQ  BX, AX
	MOVQ  AX, (DI)
	ADDQ  $8, SI
	ADDQ  $ROW, DI
	ADDQ  $slide__size, R15
	CMPQ  R15, R11
	JB    join

staged:
	INCQ    CX
	CMPQ    CX, R12
	JB      link
	CMPQ    R10, R11
	JAE     commit
	VPXOR   Y0, Y0, Y0
	VMOVDQU Y0, SPREAD(R13)(R12*8)
	VMOVDQU Y0, (SPREAD+32)(R13)(R12*8)
	XORL    CX, CX

eight:
	VMOVDQU SPREAD(R13)(CX*8), Y0
	VMOVDQU (SPREAD+32)(R13)(CX*8), Y1

round:
	VMOVDQA Y0, Y2
	VMOVDQA Y1, Y3
	LEAQ    JOINED(R13)(CX*8), DX
	MOVQ    R10, AX

slide:
	VPBROADCASTQ slide_shift(AX), Y4
	SLIDE(0, Y0, Y5, Y6, Y7)
	SLIDE(32, Y1, Y8, Y9, Y10)
	ADDQ         $ROW, DX
	ADDQ         $slide__size, AX
	CMPQ         AX, R11
	JB           slide
	VPXOR        Y0, Y2, Y2
	VPXOR        Y1, Y3, Y3
	VPOR         Y2, Y3, Y3
	VPTEST       Y3, Y3
	JNZ          round
	VMOVDQU      Y0, SPREAD(R13)(CX*8)
	VMOVDQU      Y1, (SPREAD+32)(R13)(CX*8)
	ADDQ         $const_pieceLanes, CX
	CMPQ         CX, R12
	JB           eight
	VZEROUPPER

	// Bonds within a piece are closed only if its moves within the tile will be tried.
	MOVQ f+8(FP), R15
	MOVQ flood_occupancy(R15), AX
	CMPQ siteMask, $0
	JEQ  commit
	CMPB occupancy_inDoubt(AX), $0
	JEQ  commit
	MOVQ occupancy_open(AX), BP
	LEAQ JOINED(R13), DI

closeSlide:
	MOVQ slide_elementWord(R10), AX
	LEAQ (BP)(AX*8), SI
	MOVQ slide_elementShift(R10), R8
	XORL CX, CX

close:
	MOVL  FRESH(R13)(CX*8), DX
	SHRL  $6, DX
	MOVQ  SPREAD(R13)(CX*8), AX
	ANDQ  (DI)(CX*8), AX
	SHLXQ R8, AX, AX
	ANDNQ (SI)(DX*8), AX, AX
	MOVQ  AX, (SI)(DX*8)
	INCQ  CX
	CMPQ  CX, R12
	JB    close
	ADDQ  $ROW, DI
	ADDQ  $slide__size, R10
	CMPQ  R10, R11
	JB    closeSlide

	// Now R8 counts the nodes, SI, DI and BP are their sites, parents and pieces, and R9 counts the loops in R10.
commit:
	MOVQ f+8(FP), R15
	MOVL NODES(R15), R8
	MOVQ SITE(R15), SI
	MOVQ PARENT(R15), DI
	MOVQ pieceGrain_sites(R13), BP
	MOVQ LOOPS(R15), R10
	MOVQ LOOPS+LEN(R15), R9
	XORL CX, CX

piece:
	MOVQ  FRESH(R13)(CX*8), AX
	MOVQ  SPREAD(R13)(CX*8), R11
	MOVL  AX, DX
	SHRL  $6, DX
	MOVQ  (R14)(DX*8), BX
	MOVL  AX, (SI)(R8*4)
	MOVQ  R11, (BP)(R8*8)
	MOVQ  AX, (R10)(R9*8)
	ORQ   BX, R11
	MOVQ  R11, (R14)(DX*8)
	RORXQ $32, AX, DX
	MOVL  DX, (DI)(R8*4)
	BTQ   AX, BX
	SBBQ  BX, BX
	SUBQ  BX, R9
	LEAQ  1(R8)(BX*1), R8
	INCQ  CX
	CMPQ  CX, R12
	JB    piece
	MOVL  R8, NODES(R15)
	MOVQ  R9, LOOPS+LEN(R15)

done:
	RET
