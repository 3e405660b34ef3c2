#version 450
// Like an engine's shader, this has many image operations, and a bit turns on each feature's four.

layout(local_size_x = 64) in;
layout(binding = 0) buffer Sums { uint features; float sums[]; };
layout(binding = 1) uniform sampler2D image;

// Tap n is halfway between the texels n and n + 1 to the right of the invocation's own.
#define TAP(n) sum += (n + 1) * textureLod(image, (vec2(id % 16 + n + 1, id / 16 % 16 + 0.5)) / 16, 0).r;
#define FEATURE(f) { TAP(4 * f) TAP(4 * f + 1) TAP(4 * f + 2) TAP(4 * f + 3) }
#define HAS(f) ((features >> f & 1) != 0)

void main()
{
    uint id = gl_GlobalInvocationID.x;
    float sum = 0;
    if (HAS(0)) FEATURE(0)
    if (!HAS(1)) sum += 0.25; else FEATURE(1)
    if (HAS(2)) FEATURE(2)
    if (HAS(3)) FEATURE(3)
    if (HAS(4)) FEATURE(4)
    if (HAS(5)) FEATURE(5)
    if (id % 3 == 0) {
        if (HAS(6)) FEATURE(6)
        if (HAS(7)) FEATURE(7)
        if (HAS(8)) FEATURE(8)
    }
    if (id % 3 == 0 && HAS(9)) FEATURE(9)
    if (id % 3 == 0 && HAS(10)) FEATURE(10)
    if (id % 3 == 0 && HAS(11)) FEATURE(11)
    sums[id] = sum;
}
