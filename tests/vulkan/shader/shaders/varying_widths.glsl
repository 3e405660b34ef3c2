#extension GL_EXT_shader_explicit_arithmetic_types : require

layout(location = 0) DIRECTION f16vec2 smooth_halves;
layout(location = 1) flat DIRECTION i16vec2 shorts;
layout(location = 1, component = 2) flat DIRECTION uint16_t last_short;
layout(location = 2) flat DIRECTION dvec3 doubles;
layout(location = 4) flat DIRECTION struct { mat2 matrix; uint64_t words[2]; } mixed;
