# Clang warns of each loop that it cannot vectorise, as under a sanitizer.
quiet_vectorizer = cc.get_id() == 'clang' ? ['-Wno-pass-failed'] : []
vector_code += {
  'interpreter': {
    'sources': files('arithmetic.c', 'bytecode.c', 'control.c', 'memory.c', 'outline.c', 'registers.c'),
    'c_args': ['-O3', '-fopenmp-simd', '-fno-trapping-math'] + quiet_vectorizer,
  },
}
