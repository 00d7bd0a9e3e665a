"""Names for the bytes that kernels look for."""

TAB, LF, CR, SPACE, QUOTE, BACKSLASH, SLASH = map(ord, '\t\n\r "\\/')
HASH, COMMA, DOT, COLON, SEMICOLON, QUESTION, PLUS, MINUS = map(ord, "#,.:;?+-")
OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE = map(ord, "[]{}")
LESS, GREATER, EQUALS, BAR, ZERO = map(ord, "<>=|0")
