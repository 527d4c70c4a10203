-- For Neovim 0.11 or later. Add it to init.lua.
vim.lsp.config("esilwars", { cmd = { "esilwars", "lsp" }, filetypes = { "asm", "nasm" } })
vim.lsp.enable("esilwars")
vim.lsp.inlay_hint.enable()
