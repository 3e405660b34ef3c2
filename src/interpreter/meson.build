# Clang warns of each loop that it cannot vectorise, as under a sanitizer.
quiet_vectorizer = cc.get_id() == 'clang' ? ['-Wno-pass-failed'] : []
interpreter_library = static_library('interpreter',
  files('arithmetic.c', 'bytecode.c', 'control.c', 'memory.c', 'outline.c', 'registers.c'),
  c_args: isa_arguments['avx2'] + ['-O3', '-fopenmp-simd', '-fno-trapping-math'] + quiet_vectorizer,
  dependencies: core,
)
core_libraries += interpreter_library
