/* Operations over the invocations whose words x share their two low bits. `members` is the ballot of those. */
INTEGER(pack64(members.xy), ballot_of(table, 3, x & 3))
INTEGER(pack64(subgroupPartitionNV(vec2(x & 1, x & 2)).xy), ballot_of(table, 3, x & 3))
INTEGER(subgroupPartitionedAddNV(x, members), sum_of_partition(table, x, size))
INTEGER(subgroupPartitionedInclusiveAddNV(x, members), sum_of_partition(table, x, lane + 1))
INTEGER(subgroupPartitionedExclusiveAddNV(x, members), sum_of_partition(table, x, lane))
INTEGER(subgroupPartitionedMaxNV(float(x & 3), members), x & 3)
