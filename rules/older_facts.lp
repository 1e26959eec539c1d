% A fact base without `described` has no places. It states what its steps demand outright.

#defined described/0.
#defined relies_on/2.
#defined clash/3.

relies_on(N,L,"relies on its exact text") :- relies_on(N,L), not described.
clash(N,L,M,"has a side condition that would fail without it") :- clash(N,L,M), not described.
