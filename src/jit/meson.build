# Built for plain x86-64: once Tuff is installed, the constructor in jit.c runs in every Vulkan program, on any CPU.
jit_library = static_library('jit', files('backend.c', 'jit.c', 'link.c'), dependencies: [core, libdl])
core_libraries += jit_library

# LLVM is linked statically and hidden, so that it cannot clash with a copy in the host program.
# So is what it needs, where the system has the archives: it then needs only glibc and libgcc.
llvm_config = find_program('llvm-config-19', 'llvm-config', version: '>=19')
llvm = declare_dependency(
  compile_args: ['-isystem', run_command(llvm_config, '--includedir', check: true).stdout().strip()],
  link_args: run_command(llvm_config, '--link-static', '--ldflags', '--libs', 'x86codegen', 'passes', check: true).stdout().split(),
  dependencies: [
    dependency('zlib', static: true),
    dependency('libzstd', static: true),
    meson.get_compiler('cpp').find_library('stdc++', static: true, required: false),
  ],
)

backend_sources = files(
  'llvm/access.c', 'llvm/arithmetic.c', 'llvm/barriers.c', 'llvm/control.c', 'llvm/function.c', 'llvm/immortal.c',
  'llvm/load.c', 'llvm/module.c', 'llvm/store.c', 'llvm/values.c', '../../packaging/arc4random.c',
)
backend_exports = meson.current_source_dir() / 'llvm/exports.map'
