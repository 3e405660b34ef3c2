// As in support/procedural.c.
uint scramble(uint value)
{
    for (int i = 0; i < 3; i++)
        value = (value ^ value >> 15) * 0x9E3779B1u + 1;
    return value ^ value >> 16;
}

uint random_bits(inout uint seed)
{
    seed += 0x3C6EF35Fu;
    return scramble(seed);
}

// A point in the cube from -1 to 1, and never its centre.
vec3 point_of_bits(uint bits)
{
    return (vec3(uvec3(bits, bits >> 10, bits >> 20) & 1023) - 511.5) / 512;
}

// Roughly cosine-weighted about the normal. The offset is shorter than the normal, so that the sum is never zero.
vec3 scatter(vec3 normal, inout uint seed)
{
    return normalize(normal + 0.99 * normalize(point_of_bits(random_bits(seed))));
}
