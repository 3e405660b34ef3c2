# Built for plain x86-64: once Tuff is installed, the constructor in loader.c runs in every Vulkan program, on any CPU.
jit_library = static_library('jit',
  files('debug_info.c', 'estimate.c', 'jit.c', 'link.c', 'loader.c'),
  dependencies: core,
)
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

# SPIRV-Tools too, so that TUFF_DEBUG=spirv and validate need nothing else on the user's machine.
spirv_tools = meson.get_compiler('cpp').find_library('SPIRV-Tools', static: true, has_headers: 'spirv-tools/libspirv.h')

backend_sources = files(
  'backend.c', 'spirv_tools.c',
  'llvm/access.c', 'llvm/arithmetic.c', 'llvm/barriers.c', 'llvm/control.c', 'llvm/function.c', 'llvm/immortal.c',
  'llvm/load.c', 'llvm/module.c', 'llvm/rows.c', 'llvm/store.c', 'llvm/values.c', '../../packaging/arc4random.c',
)
backend_exports = meson.current_source_dir() / 'exports.map'
