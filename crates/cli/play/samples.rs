//! The menu of the playground.

use whilec_report::playground::Sample;

macro_rules! samples {
    ($($name:literal: $lesson:literal),* $(,)?) => {
        &[$(Sample {
            name: $name,
            file: concat!("samples/", $name),
            text: include_str!(concat!("../../../samples/", $name)),
            lesson: $lesson,
        }),*]
    };
}

/// Each name with its [lesson](Sample::lesson), which follows the sample's `# Try:` comment. A sample that prints
/// nothing says what is `live`, since the page would take `all`. The first is shown at the start.
pub const SAMPLES: &[Sample<'_>] = samples![
    "invariant.while": "A=rotate,lcm&B=lcm,rotate&analysis=ae&values=a=3, b=4, i=0, n=10, s=0",
    "combining.while": "A=cse,cp,dce&B=dce,cse,cp&live=&analysis=ae&values=a=3, b=4",
    "busy.while": "A=none&B=hoist&live=&analysis=vb&values=a=3, b=4",
    "live.while": "A=none&B=dce&live=&analysis=lv&values=a=1, b=4",
    "faint-loop.while": "A=fix(dce)&B=fve&live=&analysis=faint&values=a=4, z=3",
    "binomial.while": "A=none&B=hoist&analysis=vb&values=n=5",
    "collatz.while": "A=hoist,cse,cp&B=cp,cse,hoist&analysis=vb&input=27",
    "faint-cycle.while": "A=fix(dce)&B=fve&live=&analysis=faint&values=a=4, z=3",
    "faint.while": "A=dce&B=fve&live=&analysis=faint",
    "fibonacci.while": "A=cp&B=fix(cp)&analysis=copy&values=n=10",
    "gcd.while": "A=none&B=cse,cp,dce&analysis=ae&values=a=1071, b=462",
    "hanoi.while": "A=default&B=full&analysis=lv&values=n=5",
    "horner.while": "A=cse,const,fve&B=const,cse,fve&analysis=const&values=x=3",
    "isqrt.while": "A=cse,cp,dce&B=hoist,cse,cp,dce&analysis=vb&by=ops&values=n=1000",
    "line.while": "A=default&B=full&analysis=ae&values=x0=0, y0=0, x1=8, y1=3",
    "palindrome.while": "A=fve,const&B=const,fve&analysis=const&input=12321",
    "power.while": "A=dce,const&B=const,dce&analysis=const&values=base=3, exponent=20",
    "pressure.while": "A=none&B=licm&analysis=lv&costs=true&by=steps&limit=regs=5&values=a=3, b=4, n=50",
    "primes.while": "A=fix(dce)&B=fve&analysis=faint&values=limit=30",
    "quadratic.while": "A=cse,cp,dce&B=dce,cse,cp&analysis=ae&values=a=1, b=5, c=6",
    "strides.while": "A=none&B=sr&analysis=induction&costs=true&by=cycles&input=5 8",
    "total.while": "A=unroll(2)&B=unroll(8)&analysis=induction&by=steps&limit=size=35&values=n=1000",
    "weekday.while": "A=none&B=default&analysis=ae&values=year=2000, month=1, day=1",
    "quicksort.tac": "A=none&B=cse,cp,dce&live=a&analysis=ae&blocks=true&values=m=1, n=3, a[4]=9, a[8]=2, a[12]=5",
    "nanjing-available.tac": "A=none&B=cse&live=&analysis=ae&blocks=true&solver=rounds&input=1 1 0",
    "nanjing-blocks.tac": "A=none&B=cp,dce&live=&analysis=dom&blocks=true&values=input=1",
    "nanjing-live.tac": "A=dce&B=fve&live=&analysis=lv&blocks=true&solver=rounds&input=1 1 0",
    "nanjing-reaching.tac": "A=none&B=dce&live=&analysis=rd&blocks=true&solver=rounds&empty=true&input=1 1 0",
    "labs/square.tac": "A=default&B=full&analysis=callgraph",
    "labs/steps.quad": "A=default&B=full&live=a&analysis=ae&values=a=0, b=10, c=2",
    "labs/digits.ir": "A=default&B=full&analysis=lv&input=123",
    "labs/digits-by-hand.ir": "A=default&B=full&analysis=lv&input=123",
    "bril/heron.bril": "A=default&B=full&analysis=ae",
    "bril/histogram.bril": "A=default&B=full&analysis=ae",
    "bril/squares.bril": "A=none&B=default&analysis=copy",
];
