#version 450
#extension GL_GOOGLE_include_directive : require
#include "numbers.glsl"

layout(local_size_x = 64) in;

uint code(bfloat16_t x) { return bfloat16BitsToUintEXT(x); }
uint code(floate4m3_t x) { return floate4m3BitsToUintEXT(x); }
uint code(floate5m2_t x) { return floate5m2BitsToUintEXT(x); }

#define NARROW(x)                          \
    outputs[3 * i] = code(bfloat16_t(x));  \
    outputs[3 * i + 1] = code(floate4m3_t(x)); \
    outputs[3 * i + 2] = code(floate5m2_t(x))

void main()
{
    uint i = gl_GlobalInvocationID.x, word = inputs[i];
    if (VARIANT == 0) {
        outputs[3 * i] = floatBitsToUint(float(uintBitsToBFloat16EXT(uint16_t(word))));
        outputs[3 * i + 1] = floatBitsToUint(float(uintBitsToFloate4m3EXT(uint8_t(word))));
        outputs[3 * i + 2] = floatBitsToUint(float(uintBitsToFloate5m2EXT(uint8_t(word))));
    } else if (VARIANT == 1) {
        NARROW(uintBitsToFloat(word));
    } else if (VARIANT == 2) {
        NARROW(double(uintBitsToFloat(word)) * 1.000000000001lf);
    } else if (VARIANT == 3) {
        NARROW(int(word));
    } else if (VARIANT == 4) {
        floate4m3_t x;
        floate5m2_t y;
        saturatedConvertEXT(x, uintBitsToFloat(word));
        saturatedConvertEXT(y, uintBitsToFloat(word));
        outputs[3 * i + 1] = code(x);
        outputs[3 * i + 2] = code(y);
    } else {
        bf16vec2 x = uintBitsToBFloat16EXT(unpack16(word));
        outputs[3 * i] = code(dot(x, uintBitsToBFloat16EXT(unpack16(inputs[i ^ 1]))));
    }
}
