#version 450
#extension GL_EXT_shader_16bit_storage : require

layout(local_size_x = 64) in;
layout(constant_id = 0) const uint SCATTER = 1;
layout(binding = 0) writeonly buffer Results { uvec4 results[]; };
layout(binding = 1) readonly buffer Words { uint words[]; };
layout(binding = 1) readonly buffer Halves { uint16_t halves[]; };

// Each invocation reads a run of neighbours. The first run begins before the buffer, and another crosses its end.
void main()
{
    uint id = gl_LocalInvocationIndex, first = 5 * (SCATTER == 1 ? id : id ^ SCATTER) - 1;
    uvec3 wide = uvec3(words[first], words[first + 1], words[first + 2]);
    uint narrow = 0;
    for (uint i = 0; i < 4; i++)
        narrow = 3 * narrow + uint(halves[first + i]);
    results[id] = uvec4(wide, narrow);
}
