/* Both GLSL and C: the device runs these functions on many lanes at once, and the test on one value at a time. */

/* Lanes leave after very different numbers of rounds, and the count is used after the loop. */
uint divergent_loop(uint seed)
{
    uint value = seed % 500 + 1, rounds = 0;
    while (value != 1) {
        value = value % 2 == 0 ? value / 2 : 3 * value + 1;
        rounds++;
    }
    return rounds;
}

uint nested_exits(uint seed)
{
    uint sum = 0;
    for (uint i = 0; i < 9; i++) {
        if ((seed >> i & 3) == 0)
            continue;
        for (uint j = 0; j < (seed >> 9 & 7); j++) {
            sum = sum * 31 + i + j;
            if (sum % 7 == 0)
                break;
            if (sum % 61 == 5)
                return sum ^ i;
        }
        if (sum % 13 == 1)
            break;
    }
    return sum;
}

uint switch_in_loop(uint seed)
{
    uint value = seed, round = 0;
    do {
        switch (value >> 3 & 7) {
        case 0: value += 77; /* fall through */
        case 1: value ^= value >> 5; break;
        case 2:
        case 5: value = value * 9 + 8; continue;
        case 6:
            if (round > 4)
                return value;
            /* fall through */
        default: value -= 1000 * round;
        }
        value += 24;
    } while (++round < 8);
    return ~value;
}

uint private_array(uint seed)
{
    uint slots[37];
    for (uint i = 0; i < 37; i++)
        slots[i] = i * i;
    for (uint i = 0; i < seed % 11; i++)
        slots[(seed >> i) % 37] += slots[(seed >> (i + 9)) % 37] + 1;
    return slots[seed % 37] + 1000 * slots[5];
}

uint control_flow(uint variant, uint seed)
{
    switch (variant) {
    case 0: return divergent_loop(seed);
    case 1: return nested_exits(seed);
    case 2: return switch_in_loop(seed);
    default: return private_array(seed);
    }
}
