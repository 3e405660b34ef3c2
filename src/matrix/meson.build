foreach isa, arguments : isa_arguments
  core_libraries += static_library('matrix_' + isa, 'product.c', c_args: arguments + ['-O3'], dependencies: core)
endforeach
core_libraries += static_library('matrix', 'transfer.c', c_args: isa_arguments['avx2'] + ['-O3'], dependencies: core)
