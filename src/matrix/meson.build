vector_code += {'matrix': {'sources': files('product.c', 'transfer.c'), 'c_args': ['-O3']}}
avx512_sources += files('product.c')
