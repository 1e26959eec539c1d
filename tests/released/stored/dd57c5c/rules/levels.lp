% What each form of G does to an atom. turns(M,From,To): level M turns the atom From into To.
%
% From and To are written in dL, and a variable stands for any term. uapc reads these facts itself,
% so each is spelled out, without pools or ASP variables.

turns(ge, "a>b", "a>=b").
turns(ge, "a=b", "a>=b").
turns(le, "a<b", "a<=b").
turns(le, "a=b", "a<=b").

% A strict comparison may only be there to keep its sides apart, as for a divisor.
turns(ne, "a>b", "a!=b").
turns(ne, "a<b", "a!=b").

% Any value will do. Unlike a removal, this keeps every run of the model.
turns(any, "x:=e", "x:=*").

% These are off unless --level names them.
optional(ne).
optional(any).
