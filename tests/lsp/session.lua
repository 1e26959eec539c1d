-- Opens a model in Neovim, edits it, hovers, applies a code action and saves.
-- What it saw goes to seen.json.

local seen = {}

local function wait(what, look)
  local found
  assert(vim.wait(120000, function()
    found = look()
    return found
  end, 10), "never came: " .. what)
  return found
end

local function diagnostic(code, text)
  return wait(code, function()
    for _, one in ipairs(vim.diagnostic.get(0)) do
      local under = vim.fn.getline(one.lnum + 1):sub(one.col + 1, one.end_col)
      if one.code == code and (text == nil or under == text) then
        return one
      end
    end
  end)
end

local function session()
  vim.cmd("edit model.kyx")
  seen.error = diagnostic("input-error", "tpo").message
  vim.cmd("%s/tpo/top/")
  diagnostic("analysed")
  seen.removable = diagnostic("removable", "noise>7").message

  vim.fn.search("level<top")
  seen.hover = wait("a reason", function()
    local client = (vim.lsp.get_clients or vim.lsp.get_active_clients)()[1]
    local at = vim.lsp.util.make_position_params(0, client.offset_encoding)
    local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/hover", at, 120000))
    return not answer.result.contents.value:find("ask again") and answer.result.contents.value
  end)

  vim.fn.search("noise>7 &")
  vim.lsp.buf.code_action({
    filter = function(action)
      return action.title:find("^Remove")
    end,
    apply = true,
  })
  wait("the edit", function()
    return vim.fn.search("noise>7", "n") == 0
  end)
  vim.cmd("write")
end

local done, failure = pcall(session)
seen.failure = not done and failure or nil
vim.fn.writefile({ vim.json.encode(seen) }, "seen.json")
vim.cmd("quitall!")
