/* Moves between the invocations of a full subgroup, of the word x. */
INTEGER(gl_NumSubgroups, 64 / size)
INTEGER(pack64(gl_SubgroupEqMask.xy), UINT64_C(1) << lane)
INTEGER(pack64(gl_SubgroupLtMask.xy), (UINT64_C(1) << lane) - 1)
INTEGER(pack64(gl_SubgroupLeMask.xy), (UINT64_C(2) << lane) - 1)
INTEGER(pack64(gl_SubgroupGeMask.xy), all & -(UINT64_C(1) << lane))
INTEGER(pack64(gl_SubgroupGtMask.xy), all & -(UINT64_C(2) << lane))

INTEGER(subgroupShuffle(x, uint(x) % size), word_of(table, x % size))
INTEGER(subgroupShuffle(uint8_t(x), uint(x) % size), (uint8_t)word_of(table, x % size))
INTEGER(subgroupShuffle((x & 1) == 1, size - 1 - lane), word_of(table, size - 1 - lane) & 1)
INTEGER(subgroupShuffleXor(unpack16(x), 3).y, (uint16_t)(word_of(table, lane ^ 3) >> 16))
INTEGER(mix(0ul, subgroupShuffleUp(x, 2), lane >= 2), lane >= 2 ? word_of(table, lane - 2) : 0)
INTEGER(mix(0ul, subgroupShuffleDown(x, 1), lane + 1 < size), lane + 1 < size ? word_of(table, lane + 1) : 0)
INTEGER(subgroupBroadcast(x, 3), word_of(table, 3))
INTEGER(subgroupBroadcast(x, amount), word_of(table, amount))

INTEGER(subgroupQuadBroadcast(x, 2), word_of(table, (lane & ~3U) + 2))
INTEGER(subgroupQuadBroadcast(x, amount & 3), word_of(table, (lane & ~3U) + (amount & 3)))
INTEGER(subgroupQuadSwapHorizontal(x), word_of(table, lane ^ 1))
INTEGER(subgroupQuadSwapVertical(x), word_of(table, lane ^ 2))
INTEGER(subgroupQuadSwapDiagonal(x), word_of(table, lane ^ 3))
INTEGER(OpGroupNonUniformQuadAllKHR((x & 1) == 1), fold(table, AND, 1, 1, lane & ~3U, (lane | 3) + 1))
INTEGER(OpGroupNonUniformQuadAnyKHR((x & 1) == 1), fold(table, OR, 1, 0, lane & ~3U, (lane | 3) + 1))

INTEGER(OpGroupNonUniformRotateKHR(SUBGROUP, x, amount), word_of(table, (lane + amount) % size))
INTEGER(OpGroupNonUniformRotateKHR(SUBGROUP, x, amount, 4), word_of(table, (lane & ~3U) + (lane + amount) % 4))

/* Under maximal reconvergence, those that leave a loop in one round stay together, and all meet again behind it. */
INTEGER(ballot_at_loop_exit(uint(x) & 3), ballot_of(table, 3, x & 3))
INTEGER(pack64(subgroupBallot(true).xy), ballot_of(table, 0, 0))
