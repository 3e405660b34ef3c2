# Built for any CPU: once Tuff is installed, the constructor in loader.c runs in every Vulkan program.
jit_library = static_library('jit',
  files('debug_info.c', 'estimate.c', 'jit.c', 'link.c', 'loader.c'),
  dependencies: core,
)
core_libraries += jit_library

# LLVM is linked statically and hidden, so that it cannot clash with a copy in the host program.
# So is what it needs, where the system has the archives: it then needs only glibc and libgcc.
llvm_config = find_program('llvm-config-19', 'llvm-config', version: '>=19')
llvm_parts = [is_x86 ? 'x86codegen' : 'aarch64codegen', 'passes']

# A cross build asks this machine's llvm-config, and finds the same files under the other's root.
llvm_root = meson.get_external_property('sys_root', '')
library_dirs = meson.get_external_property('library_dirs', [])
if meson.is_cross_build()
  zstd = cc.find_library('zstd', static: true, dirs: library_dirs)
else
  zstd = dependency('libzstd', static: true)
endif
llvm = declare_dependency(
  compile_args: ['-isystem', llvm_root + run_command(llvm_config, '--includedir', check: true).stdout().strip()],
  link_args: ['-L' + llvm_root + run_command(llvm_config, '--libdir', check: true).stdout().strip()] +
    run_command(llvm_config, '--link-static', '--libs', llvm_parts, check: true).stdout().split(),
  dependencies: [
    dependency('zlib', static: true),
    zstd,
    meson.get_compiler('cpp').find_library('stdc++', static: true, required: false),
  ],
)

# SPIRV-Tools too, so that TUFF_DEBUG=spirv and validate need nothing else on the user's machine.
spirv_tools = meson.get_compiler('cpp').find_library('SPIRV-Tools',
  static: true,
  has_headers: 'spirv-tools/libspirv.h',
  dirs: library_dirs,
)

backend_sources = files(
  'backend.c', 'spirv_tools.c',
  'llvm/access.c', 'llvm/arithmetic.c', 'llvm/barriers.c', 'llvm/control.c', 'llvm/function.c', 'llvm/immortal.c',
  'llvm/instructions.c', 'llvm/load.c', 'llvm/module.c', 'llvm/neon.c', 'llvm/rows.c', 'llvm/soft_float.c',
  'llvm/store.c', 'llvm/values.c', '../../packaging/arc4random.c',
)
backend_exports = meson.current_source_dir() / 'exports.map'
