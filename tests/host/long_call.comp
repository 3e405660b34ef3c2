#version 450

layout(local_size_x = 64) in;
layout(constant_id = 0) const uint VARIANT = 0;
layout(binding = 0) buffer State { uint rounds, total, values[64], trails[64]; };

shared uint ring[64];

void main()
{
    uint id = gl_LocalInvocationIndex;
    uint x = id + VARIANT;
    for (uint i = 0; i < rounds; i++) {
        x = x * 1664525 + 1013904223 + i;
        for (uint k = 0; k < x >> 30; k++)
            x += k + 1;
        if (x >> 27 == 0) {
            atomicAdd(total, x);
            trails[id] += i;
        }
        if (VARIANT % 2 == 1) {
            ring[id] = x;
            barrier();
            x ^= ring[(id + 17) % 64] >> 3;
            barrier();
        } else if (i > rounds / 64 * id) {
            break;
        }
    }
    values[id] = x;
}
