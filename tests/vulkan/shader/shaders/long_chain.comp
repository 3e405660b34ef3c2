#version 450
#extension GL_GOOGLE_include_directive : require
// An `else if` chain of 256 arms, each of which changes one of eight variables.
#include "words.glsl"

layout(local_size_x = 64) in;

#define ARM(n) if (choice == (n)) r[(n) % 8] = r[(n) * 3 % 8] * 5 + (n); else
#define ARMS_4(n) ARM(n) ARM(n + 1) ARM(n + 2) ARM(n + 3)
#define ARMS_16(n) ARMS_4(n) ARMS_4(n + 4) ARMS_4(n + 8) ARMS_4(n + 12)
#define ARMS_64(n) ARMS_16(n) ARMS_16(n + 16) ARMS_16(n + 32) ARMS_16(n + 48)

void main()
{
    uint id = gl_GlobalInvocationID.x;
    uint r[8] = uint[](id, 1, 2, 3, 4, 5, 6, 7);
    for (uint i = 0; i < 100; i++) {
        uint choice = inputs[id + i] % 300;
        ARMS_64(0) ARMS_64(64) ARMS_64(128) ARMS_64(192) r[0]++;
    }
    outputs[id] = r[0] ^ r[1] ^ r[2] ^ r[3] ^ r[4] ^ r[5] ^ r[6] ^ r[7];
}
