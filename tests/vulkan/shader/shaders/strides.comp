#version 450
#extension GL_EXT_shader_16bit_storage : require

layout(local_size_x = 32) in;
layout(constant_id = 0) const uint PATTERN = 0;

layout(binding = 0) readonly buffer Words { uint words[]; };
layout(binding = 0) readonly buffer WordPairs { uvec2 word_pairs[]; };
layout(binding = 0) readonly buffer Halves { uint16_t halves[]; };
layout(binding = 0) readonly buffer HalfPairs { u16vec2 half_pairs[]; };
layout(binding = 0) readonly buffer HalfFours { u16vec4 half_fours[]; };

struct Result {
    u16vec4 half_four;
    uvec2 word_pair;
    u16vec2 half_pair;
    uint word, one_half;
};
layout(binding = 1) writeonly buffer Results { Result results[]; };

void main()
{
    uint id = gl_GlobalInvocationID.x;
    uint places[] = {id, 2 * id, 3 * id, (4 * id + 6) / 4, id ^ id >> 8, id / 4 * 9 + id % 4, id ^ 5, id * id % 251};
    uint place = places[PATTERN];
    results[id].half_four = u16vec4(uvec4(half_fours[place]).wzyx);
    results[id].word_pair = word_pairs[place];
    results[id].half_pair = u16vec2(uvec2(half_pairs[place]).yx);
    results[id].word = words[place];
    results[id].one_half = uint(halves[place]);
}
