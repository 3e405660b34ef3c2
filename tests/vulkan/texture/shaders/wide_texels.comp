#version 450
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
#extension GL_EXT_shader_image_int64 : require
#extension GL_EXT_shader_image_load_formatted : require

layout(local_size_x = 16) in;
layout(binding = 0) uniform readonly u64image2D from;
layout(binding = 1) uniform writeonly u64image2D to;

void main()
{
    ivec2 place = ivec2(gl_GlobalInvocationID.xy);
    imageStore(to, place, imageLoad(from, place) * 3ul);
}
