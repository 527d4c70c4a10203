use esilwars_esil::{Action, Expression, Hooks, Interpreter, Problem, Register, Stop};

use crate::profile;

#[derive(Default)]
struct Host {
    log: Vec<String>,
    frozen: Option<Register>,
}

impl Host {
    fn take(&mut self, entry: String) -> Action {
        self.log.push(entry);
        Action::Override
    }
}

impl Hooks for Host {
    fn word(&mut self, word: &str, interpreter: &mut Interpreter<'_>) -> Result<Action, Problem> {
        match word {
            "TRIPLE" => interpreter
                .pop()
                .and_then(|value| interpreter.push(value * 3))?,
            ":ds" => interpreter
                .pop()
                .and_then(|offset| interpreter.push(0x1000 + offset))?,
            ":ou" => self.log.push(format!(
                "out {} to {}",
                interpreter.pop()?,
                interpreter.pop()?
            )),
            "*" => interpreter.pop().map(drop)?,
            _ if word.starts_with("#!") => self.log.push(word.into()),
            _ => return Ok(Action::Proceed),
        }
        Ok(Action::Override)
    }

    fn read_register(&mut self, register: Register) -> Option<u64> {
        (Some(register) == self.frozen).then_some(42)
    }

    fn write_register(&mut self, register: Register, value: u64) -> Action {
        if Some(register) == self.frozen {
            self.take(format!("kept {value}"))
        } else {
            Action::Proceed
        }
    }

    fn read_flag(&mut self, word: &str, value: u64) -> Option<u64> {
        (word == "$z").then_some(value + 10)
    }

    fn read_memory(&mut self, address: u64, size: u8) -> Option<u64> {
        (address >= 0x1000).then_some(size.into())
    }

    fn write_memory(&mut self, address: u64, _: u8, value: u64) -> Action {
        if address >= 0x1000 {
            self.take(format!("device {value}"))
        } else {
            Action::Proceed
        }
    }

    fn syscall(&mut self, number: u64, interpreter: &mut Interpreter<'_>) -> Action {
        interpreter
            .push(number + 1)
            .map_or(Action::Proceed, |()| Action::Override)
    }

    fn interrupt(&mut self, number: u64, _: &mut Interpreter<'_>) -> Action {
        if number == 0x80 {
            self.take("interrupt".into())
        } else {
            Action::Proceed
        }
    }

    fn trap(&mut self, kind: u64, code: u64, _: &mut Interpreter<'_>) -> Action {
        self.take(format!("trap {kind} {code}"))
    }
}

#[test]
fn each_hook_can_override() {
    let profile = profile(32);
    let cases: [(_, &[u64], &[&str], _); 11] = [
        ("5,TRIPLE", &[15], &[], None),
        ("5,6,*", &[5], &[], None),
        ("7,ax,=,44,ax,:ou", &[], &["out 7 to 44"], None),
        ("ebp,8,+,:ds,eax,=,eax", &[0x1008], &[], None),
        ("#!px 4, twice", &[], &["#!px 4, twice"], None),
        ("1,rbx,=,rbx,NUM,ebx,NUM", &[42, 0], &["kept 1"], None),
        ("$z,$p", &[11, 1], &[], None),
        (
            "9,0x1000,=[2],0x1000,[2],9,0,=[1],0,[1]",
            &[2, 9],
            &["device 9"],
            None,
        ),
        (
            "1,2,0x1000,=[16],0x1000,[16]",
            &[8, 8],
            &["device 1", "device 2"],
            None,
        ),
        ("60,(),5,9,TRAP", &[61], &["trap 9 5"], None),
        (
            "0x80,$,3,$,1",
            &[],
            &["interrupt"],
            Some(Stop::Interrupt(3)),
        ),
    ];
    for (text, stack, log, stop) in cases {
        let (mut interpreter, mut host) = (
            Interpreter::new(&profile),
            Host {
                frozen: profile.register("rbx"),
                ..Host::default()
            },
        );
        let expression = Expression::parse_with(text, &profile, &["TRIPLE"]).unwrap();
        assert_eq!(
            interpreter.run(&expression, &mut [0; 16][..], &mut host),
            Ok(stop),
            "{text}"
        );
        assert_eq!(interpreter.stack(), stack, "{text}");
        assert_eq!(host.log, log, "{text}");
    }
}
