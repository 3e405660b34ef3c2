#version 450

layout(local_size_x = 16) in;
layout(binding = 0) uniform sampler2D image;
layout(binding = 1) writeonly buffer Outputs { uint outputs[]; };

void main()
{
    uvec2 place = gl_GlobalInvocationID.xy;
    outputs[place.y * textureSize(image, 0).x + place.x] = packUnorm4x8(texelFetch(image, ivec2(place), 0));
}
