#version 450
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 1) in;
layout(constant_id = 0) const uint VARIANT = 0;
layout(buffer_reference) buffer Words { uint words[]; };
layout(push_constant) uniform Constants { Words outputs; uint sequence, value; };

// Each sequence has four words, and writes one for each of its workgroups.
void main()
{
    outputs.words[4 * sequence + gl_WorkGroupID.x] = value + 1000 * VARIANT + 100 * gl_NumWorkGroups.x;
}
