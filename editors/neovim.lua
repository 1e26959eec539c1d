vim.filetype.add({ extension = { kyx = "kyx", kya = "kyx" } })
vim.api.nvim_create_autocmd("FileType", {
  pattern = "kyx",
  callback = function()
    vim.lsp.start({ name = "uapc", cmd = { "uapc", "lsp" } })
  end,
})
