"""How far each statement, sensor and control period may err while the claim stays proved.

| file | job |
| --- | --- |
| `sources` | The places of a model that can err. |
| `disturbing` | The model with an error `w` at some of them, each within a range. |
| `following` | The old proof on that model, step by step. |
| `trials` | Whether a range holds: by the old proof's arithmetic, or by mending. |
| `sizes` | The terms that a limit can be. |
| `widening` | The search for one limit. |
| `finder` | The order of the work, certification, and failing runs. |
| `together` | One factor for several margins at once. |
| `writing` | The robust model as an archive. |

Only the checker is trusted with a proof, but it is `disturbing` that says what a margin means.
"""
