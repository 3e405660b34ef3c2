jit_library = static_library('jit', files('jit.c', 'link.c'), c_args: isa_arguments['avx2'], dependencies: [core, libdl])
core_libraries += jit_library

# LLVM is linked statically and hidden, so that it cannot clash with a copy in the host program.
llvm_config = find_program('llvm-config-19', 'llvm-config', version: '>=19')
llvm = declare_dependency(
  compile_args: ['-isystem', run_command(llvm_config, '--includedir', check: true).stdout().strip()],
  link_args: run_command(llvm_config, '--link-static', '--ldflags', '--libs', 'x86codegen', 'passes', check: true).stdout().split(),
  dependencies: [dependency('zlib'), dependency('libzstd')],
)

backend_sources = files(
  'llvm/access.c', 'llvm/arithmetic.c', 'llvm/barriers.c', 'llvm/control.c', 'llvm/function.c', 'llvm/load.c',
  'llvm/module.c', 'llvm/store.c', 'llvm/values.c',
)
backend_exports = meson.current_source_dir() / 'llvm/exports.map'
