#version 450
#extension GL_EXT_shader_explicit_arithmetic_types : require

layout(local_size_x = 4) in;
layout(constant_id = 0) const int count = 2;
layout(binding = 0) buffer Values { mat3 m; vec4 f; ivec4 i; uvec4 u; dvec2 d; f16vec2 h; i64vec2 l; u8vec4 b; };

void main()
{
    vec3 whole;
    ivec3 exponent;
    uint carry, high;
    m = inverse(transpose(m)) * outerProduct(modf(f.xyz, whole), frexp(f.zyx, exponent)) * determinant(m);
    f.xyz = refract(cross(whole, f.xyz), faceforward(whole, f.yzw, m[1]), ldexp(f.w, exponent.x)) * m;
    f = smoothstep(f, mix(f, f.wzyx, isnan(f)), vec4(atan(f.x, f.y), pow(f.z, f.w), sinh(f.x), mod(f.y, f.z)));
    umulExtended(uaddCarry(u.x, u.y, carry), u.z, high, u.w);
    u.xy = uvec2(packUnorm4x8(f) ^ packHalf2x16(f.xy), bitfieldInsert(high, carry, i.x, i.y));
    i = ivec4(findMSB(i.x), bitfieldExtract(i.y, 2, count * 2 + 1), i.z % i.w, clamp(i.w, -3, 3) >> i.x);
    d = fma(d, dvec2(packDouble2x32(u.xy)), sqrt(d)) + dvec2(l);
    h = normalize(h) * float16_t(unpackSnorm2x16(u.z).x);
    l = l * i64vec2(b.xy) - i64vec2(f.xy);
    b = unpack8(u[i.x]);
}
