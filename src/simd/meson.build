vector_code += {'simd': {'sources': files('isa.c')}}
