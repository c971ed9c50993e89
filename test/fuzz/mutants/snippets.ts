/** TypeScript of every kind, most of which no kernel should hold. `#` is an expression found nearby. */

const lines = (text: string): string[] => text.trim().split('\n');
const words = (text: string): string[] => text.trim().split(/\s+/);

export const EXPRESSIONS = [
  ...words(`
    undefined null NaN -Infinity -0 1e400 1e-50 2147483648 -2147483649 4294967296 0.1 1n -1n true
    2n**64n 9007199254740993 '' 'x' /a/g [] [,] [[]] [#,#] [...#] ({}) ({...#}) ({[#]:#}) this
    arguments globalThis Math Number Array Object Symbol() Date.now() console globalId localId.x
    groupSize import.meta import('x') barrier() barrier atomic local(4) local<f32>(#) f32 f32x4 #!
    #++ --# -# +# ~# !# #() #?.() #(#) #(...#) #[#] #?.[#] #[-1] #[0.5] #['length'] #.length #?.x
    #.x #.xy #.constructor #.__proto__ #.toString() #.valueOf #.call(#) #.bind(#) #.at(#) #.fill(#)
    #.map(#) #.slice(#) #.push(#) #.subarray(1) #.reduce(#) #.sort() #.concat(#) #.entries() #??#
    #**# #,# #=# #??=# #||=# #?#:# #&&# #/0 #%0 #>>># [#,#][#] [#]=# ({x:#}=#) #<f32> ()=>#
    (()=>#)() ((...a)=>a[0])(#) (({x})=>x)(#) (([a=#])=>a)([]) comptime(()=>#) comptime(#) f16(#)
    i64(#) u8(#) f64(#) f32x4(#) i32x2(#,#) u8x16(#) f64x3(#).z BigInt(#) Number(#) Boolean(#)
    String(#) parseInt(#) isNaN(#) Math.max() Math.max(...#) Math.hypot(#,#) Math.sin(#) Math.imul(#)
    Math.floor(#) Math.pow(#,#) Object.keys(#) Array.from(#) Array.isArray(#) Array(#) clamp(#,#,#)
    dot(#,#) select(#,#,#) frexp(#) bitcast(f32,#) convert(i8,#) shuffle(#,#) vload4(#,#) any(#)
    atomic.add(#,#,#) atomic.load(#,0) assert(#) assert(#,#) console.log(#) requireGroupSize(#)
    layoutOf<f32>() BigInt.asIntN(#,#)`),
  ...lines(`
\`a\${#}b\`
#\`a\`
void #
typeof #
delete #
await #
# in #
# instanceof #
# as any
# as f64
# satisfies number
new #
new Map()
new Float32Array(#)
new Int32Array([#, #])
new Float32Array(0)
new Array(3)
class {}
function () { return #; }
(function self(n) { return n > 0 ? self(n - 1) : #; })(#)
(function* () { yield #; })()
(async () => #)()
({ get x() { return #; } }).x
({ f() { return this; } }).f()
(() => { for (;;) if (#) return #; })()
(() => { if (#) return #; })()
comptime(() => { let a = [#]; a[0] = a; return a; })`),
];

export const STATEMENTS = lines(`
;
#;
debugger;
return;
return #;
break;
continue;
break nowhere;
throw #;
barrier();
if (#) barrier();
if (#) return;
try { #; } catch { #; } finally { #; }
with (#) {}
for (const key in #) #;
for (const each of #) # = each;
for (const [a, b] of #) # += a;
for await (const each of #) {}
for (# of #) {}
for (;;) {}
while (#) {}
do { continue; } while (#);
switch (#) {}
switch (#) { default: #; case #: let inCase = #; case #: # = inCase; }
outer: inner: for (;;) { if (#) continue outer; break inner; }
var hoisted = #; # = hoisted;
{ # = late; var late = #; }
{ let early = early; }
{ let unset; # = unset; }
{ let unset; if (#) unset = #; # = unset; }
{ let both = #; both = #; # = both; }
{ let both = #; while (#) both = #; # = both; }
{ let f = () => #; if (#) f = () => #; # = f(); }
{ let nested = [#]; while (#) nested = [nested]; }
{ const loop = { next: # }; loop.next = loop; # = loop; }
{ const [a, , b = #, ...rest] = #; # = b; }
{ const { x, y: { z } = #, ...rest } = #; # = x; }
{ const typed: TYPE = #; # = typed; }
{ let typed: TYPE; typed = #; }
{ const shared = local<TYPE>(4); shared[0] = #; # = shared[1]; }
{ const list = new Array<TYPE>(3); list[#] = #; # = list[#]; }
{ using resource = #; }
{ enum Inner { A = #, B } # = Inner.B; }
{ class Inner { static x = #; } # = Inner.x; }
{ type Inner = Inner[]; const a: Inner = #; }
{ interface Inner { self: Inner } const a: Inner = #; }
{ # = later(#); function later(a = #, ...rest) { return a; } }
{ function ping() { pong(); } function pong() { if (#) ping(); } ping(); }
{ declare const ambient: f32; # = ambient; }
[#, #] = [#, #];
console.log('%s "\\\\ */', #, [#]);`);

export const TYPES = [
  ...words(`
    number any unknown never void string boolean bigint object undefined f16 f64 u8 i64 u64 f32x3
    i8x16 f32[] [] {} [f32,u8] f32|i32 f32&i32 1|2 Missing Global Global<number> Global<boolean>
    Global<f16> Global<u64> Global<{}> Global<Global<f32>> Local<f32> Constant<i32> Float32Array
    FixedArray<f32,0> FixedArray<u8,3> FixedArray<f32,-1> Image2D<'r8'> Partial<f32> {a?:f32}
    {a:boolean;b:f64x3} Record<string,f32> ()=>void Readonly<f32[]> f32['x']`),
  'typeof globalId',
  'keyof f32',
  'f32 extends i32 ? f32 : i32',
];

export const OPERATORS = words(`
  + - * / % ** & | ^ << >> >>> < <= > >= == != === !== && || ?? , = += *= /= %= **= >>>= &&= ??=`);
