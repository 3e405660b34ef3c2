project('spirv-headers', license: 'MIT')

includes = include_directories('include', is_system: true)
grammar = files('include/spirv/unified1/spirv.core.grammar.json')
