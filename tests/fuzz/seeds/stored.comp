#version 450

layout(local_size_x = 16) in;
layout(constant_id = 0) const uint scale = 1;
layout(binding = 0) buffer Words { uint words[]; };

void main()
{
    const uint table[] = {1, 5, 7, 11};
    words[gl_GlobalInvocationID.x] = table[words[0] & 3] * scale;
}
