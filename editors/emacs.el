(define-derived-mode kyx-mode prog-mode "KeYmaera X")
(add-to-list 'auto-mode-alist '("\\.ky[xa]\\'" . kyx-mode))
(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '(kyx-mode "uapc" "lsp")))
(add-hook 'kyx-mode-hook #'eglot-ensure)
