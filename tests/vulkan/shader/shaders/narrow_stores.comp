#version 450
#extension GL_EXT_shader_8bit_storage : require
#extension GL_EXT_shader_16bit_storage : require

layout(local_size_x = 40) in;
layout(constant_id = 0) const uint BYTES = 1;
layout(binding = 0) readonly buffer Inputs { uint inputs[]; };
layout(binding = 1) writeonly buffer Bytes { uint8_t bytes[]; };
layout(binding = 1) writeonly buffer Halves { uint16_t halves[]; };

void main()
{
    uint id = gl_GlobalInvocationID.x;
    if (BYTES == 1)
        bytes[id + 1] = uint8_t(inputs[id]);
    else
        halves[id + 1] = uint16_t(inputs[id]);
}
