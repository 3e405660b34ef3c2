/* Operations over the active invocations of a subgroup, on the word x. */
#define SCANS(Name, value, op, bits, identity) \
    INTEGER(subgroup##Name(value), fold(table, op, bits, identity, 0, size)) \
    INTEGER(subgroupInclusive##Name(value), fold(table, op, bits, identity, 0, lane + 1)) \
    INTEGER(subgroupExclusive##Name(value), fold(table, op, bits, identity, 0, lane)) \
    INTEGER(subgroupClustered##Name(value, 4), fold(table, op, bits, identity, lane & ~3U, (lane | 3) + 1))

SCANS(Add, x, ADD, 64, 0)
SCANS(Add, uint8_t(x), ADD, 8, 0)
SCANS(Mul, uint16_t(x), MULTIPLY, 16, 1)
SCANS(Min, uint(x), UNSIGNED_MIN, 32, UINT32_MAX)
SCANS(Max, uint16_t(x), UNSIGNED_MAX, 16, 0)
SCANS(Min, int8_t(x), SIGNED_MIN, 8, INT8_MAX)
SCANS(Max, int64_t(x), SIGNED_MAX, 64, INT64_MIN)
SCANS(And, uint(x), AND, 32, UINT32_MAX)
SCANS(Or, uint8_t(x), OR, 8, 0)
SCANS(Xor, x, XOR, 64, 0)
SCANS(And, odd, AND, 1, 1)
SCANS(Or, odd, OR, 1, 0)
SCANS(Xor, odd, XOR, 1, 0)

/* Small whole numbers, whose sums and products are exact in any order. */
INTEGER(subgroupAdd(float16_t(x & 15)), fold(table, SUM_OF_FIELDS, 4, 0, 0, size))
INTEGER(subgroupExclusiveAdd(double(x & 255)), fold(table, SUM_OF_FIELDS, 8, 0, 0, lane))
INTEGER(floatBitsToUint(subgroupInclusiveMul(odd ? 2.0 : 1.0)), fold(table, SUM_OF_FIELDS, 1, 127, 0, lane + 1) << 23)
INTEGER(subgroupMin(vec2(x & 255, 1)).x, fold(table, UNSIGNED_MIN, 8, UINT8_MAX, 0, size))
INTEGER(subgroupClusteredMax(double(x & 255), 2), fold(table, UNSIGNED_MAX, 8, 0, lane & ~1U, (lane | 1) + 1))

/* `odds` is the ballot of the odd words, and `first` is the first active invocation. */
INTEGER(subgroupAllEqual(odd), odds == 0 || odds == active)
INTEGER(subgroupAllEqual(vec2(gl_SubgroupID, 2)), true)
INTEGER(subgroupBroadcastFirst(x), word_of(table, first))
INTEGER(subgroupBallotInclusiveBitCount(odds), __builtin_popcountll(odds & ((UINT64_C(2) << lane) - 1)))
INTEGER(subgroupBallotExclusiveBitCount(odds), __builtin_popcountll(odds & ((UINT64_C(1) << lane) - 1)))
INTEGER(subgroupBallotBitExtract(odds, gl_SubgroupInvocationID ^ 3), odds >> (lane ^ 3) & 1)
INTEGER(subgroupInverseBallot(odds), odds >> lane & 1)
INTEGER(subgroupBallotFindLSB(subgroupBallot(true)), first)
INTEGER(subgroupBallotFindMSB(subgroupBallot(true)), 63 - __builtin_clzll(active))

/* VK_EXT_shader_subgroup_ballot and VK_EXT_shader_subgroup_vote. */
INTEGER(ballotARB(odd), odds)
INTEGER(readFirstInvocationARB(uint(x)), (uint32_t)word_of(table, first))
INTEGER(readInvocationARB(uint(x), subgroupBallotFindMSB(subgroupBallot(true))), (uint32_t)word_of(table, 63 - __builtin_clzll(active)))
INTEGER(anyInvocationARB(odd), odds != 0)
INTEGER(allInvocationsARB(odd), odds == active)
INTEGER(allInvocationsEqualARB(odd), odds == 0 || odds == active)
