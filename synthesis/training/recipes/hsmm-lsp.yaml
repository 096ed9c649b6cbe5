description: The classic voice, describing each sound by its resonances (mel line spectral pairs).
like: hsmm
spectrum: lsp
