/* Loads from the bytes of the operands. AT(offset, size) is the number that the case finds there. */
#define ITEM(item, start) \
    INTEGER(item.a, AT(start, 1)) \
    INTEGER(item.b, (int16_t)AT(start + 2, 2)) \
    INTEGER(item.c.z, AT(start + 8, 2)) \
    INTEGER(item.d[two], AT(start + 12, 1)) \
    INTEGER(item.e.y, AT(start + 20, 4)) \
    INTEGER(item.f, AT(start + 32, 8))

/* An item has 40 bytes in the scalar layout. Arrays of push constants take only uniform indices. */
ITEM(in_storage[i], 40 * i)
ITEM(in_uniform[i], 40 * i)
ITEM(pushed[gl_WorkGroupID.x + 1], 40 * (i / 64 + 1))
ITEM(Items(operand(7)).items[i], 40 * i)
ITEM((Reference(uvec2(unpack32(operand(7)))) + i).item, 40 * i)
INTEGER(uint64_t(Reference(operand(7)) + 3) - operand(7), 120)
INTEGER(in_storage.length(), OPERANDS * INVOCATIONS * 8 / 40)

/* In std140, arrays and matrices have strides of 16 bytes. The standard layout packs them as in storage buffers. */
INTEGER(padded.words[i], AT(64 + 16 * i, 4))
INTEGER(floatBitsToUint(padded.by_rows[i % 3][i & 1]), AT(16 * (i & 1) + 4 * (i % 3), 4))
INTEGER(floatBitsToUint(transpose(padded.by_rows)[1].z), AT(24, 4))
INTEGER(floatBitsToUint(padded.by_columns[i & 1].z), AT(32 + 16 * (i & 1) + 8, 4))
INTEGER(standard.words[i], AT(16 + 4 * i, 4))
INTEGER(floatBitsToUint(standard.by_columns[i & 1].y), AT(8 * (i & 1) + 4, 4))
