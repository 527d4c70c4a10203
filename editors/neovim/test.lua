-- Drives `esilwars lsp`, from the PATH, through the settings beside this file. From the project's root:
--   nvim --clean --headless -l editors/neovim/test.lua
vim.cmd("filetype on")
dofile("editors/neovim/esilwars.lua")

local function wait(what, is_done)
  assert(vim.wait(60000, is_done, 10), "never came: " .. what)
end

local function same(actual, expected)
  assert(vim.deep_equal(actual, expected), vim.inspect(actual) .. " is not " .. vim.inspect(expected))
end

local function open(path)
  vim.cmd.edit({ vim.fn.fnameescape(path), bang = true })
  wait("the server for " .. path, function() return #vim.lsp.get_clients({ bufnr = 0 }) == 1 end)
end

-- Neovim turns the line and the byte column into the protocol's position.
local function ask(method, line, column)
  vim.api.nvim_win_set_cursor(0, { line, column })
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]
  local place = vim.lsp.util.make_position_params(0, client.offset_encoding)
  local answer = assert(client:request_sync("textDocument/" .. method, place, 60000, 0))
  assert(not answer.err, vim.inspect(answer.err))
  return answer.result
end

local function offers(line, column, name)
  return vim.iter(ask("completion", line, column)):any(function(item) return item.label == name end)
end

local function hints()
  wait("inlay hints", function() return #vim.lsp.inlay_hint.get({ bufnr = 0 }) > 0 end)
  return vim.lsp.inlay_hint.get({ bufnr = 0 })
end

local function diagnostic(words)
  local function find()
    return vim.iter(vim.diagnostic.get(0)):find(function(one) return one.message:match(words) end)
  end
  wait("a diagnostic with " .. words, function() return find() ~= nil end)
  return find()
end

local function write(lines)
  vim.api.nvim_buf_set_lines(0, 0, -1, false, lines)
end

vim.o.swapfile = false
local folder, wide = vim.fn.tempname(), "/* 汉字😀 */ "
vim.fn.mkdir(folder)

-- For each target: a jump, and a register.
local targets = {
  ["x86-32"] = { "jmp", "eax" }, ["x86-64"] = { "jmp", "r9" },
  ["arm-16"] = { "b", "r1" }, ["arm-32"] = { "b", "r1" }, ["arm-64"] = { "b", "x1" },
  ["mips-32"] = { "b", "$t0" }, ["mips-64"] = { "b", "$t0" },
  ["riscv-32"] = { "j", "a0" }, ["riscv-64"] = { "j", "a0" },
  ["8051"] = { "sjmp", "dptr" }, ["gb"] = { "jr", "hl" },
}
for tag, words in pairs(targets) do
  local jump, register = unpack(words)
  local start = wide .. jump .. " "
  open(("%s/战士 1.%s.asm"):format(folder, tag))

  write({ wide .. "again: nop", start .. "nowhere" })
  local fault = diagnostic("nowhere")
  same(fault.severity, vim.diagnostic.severity.ERROR)
  same({ tag, fault.lnum, fault.col, fault.end_col }, { tag, 1, #start, #start + #"nowhere" })
  assert(offers(2, #start, "again") and offers(2, #start, register), tag .. ": operands")
  assert(offers(2, #wide, jump) and not offers(2, #wide, "again"), tag .. ": mnemonics")

  write({ wide .. "again: nop", start .. "again" })
  wait("the error's end", function() return #vim.diagnostic.get(0, { severity = 1 }) == 0 end)
  local hint = hints()[1].inlay_hint
  assert(hint.label:match("^%d bytes?, cost %d+$"), hint.label)
  -- Neovim has turned the column into bytes.
  same(hint.position, { line = 0, character = #(wide .. "again: nop") })
  local hover = ask("hover", 2, #wide).contents.value
  assert(hover:match("^`%x%x[ %x]*`: %d+ bytes, cost %d") and hover:match("ESIL: %S"), hover)
  vim.api.nvim_win_set_cursor(0, { 2, #start + 1 })
  vim.lsp.buf.definition()
  wait("the jump to the label", function() return vim.api.nvim_win_get_cursor(0)[1] == 1 end)
  same(vim.api.nvim_win_get_cursor(0), { 1, #wide })
end

open(folder .. "/local.x86-32.asm")
write({ "N equ 4", "one:", ".l: jmp .l", "two:", ".l: jmp .l", "1: jmp 1f", "1: push N", "times 600 nop" })
same(diagnostic("rules allow 512").severity, vim.diagnostic.severity.WARN)
for line, defined in pairs({ [3] = 3, [5] = 5, [6] = 7, [7] = 1 }) do
  same(ask("definition", line, 8).range.start.line + 1, defined)
end
print("The language server works in Neovim for " .. vim.tbl_count(targets) .. " targets.\n")
