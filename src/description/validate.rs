//! Refuses descriptions of machines that could not be built.

use super::model::*;
use super::wiring::Direction;
use crate::ips::memory;

const PAGE: usize = 0x100;
const MOST_DEVICES: usize = 64;
const PRIMITIVE_ROM_SIZE: usize = 0x1000;

/// The part of the file that a complaint is about.
#[derive(Debug, Clone, Copy)]
pub enum Part {
    Format,
    Name,
    Cpu,
    Region(usize),
    Device(usize),
    Boot,
    Ips,
}

type Verdict = Result<(), String>;

macro_rules! require {
    ($condition:expr, $($cause:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($cause)*));
        }
    };
}

pub fn check(machine: &Description) -> Result<(), (Part, String)> {
    let about = |part| move |cause| (part, cause);
    check_names(machine).map_err(about(Part::Name))?;
    for index in 0..machine.memory.len() {
        check_region(machine, index).map_err(about(Part::Region(index)))?;
    }
    check_cpu(machine).map_err(about(Part::Cpu))?;
    for index in 0..machine.devices.len() {
        check_device(machine, index).map_err(about(Part::Device(index)))?;
    }
    check_boot(machine).map_err(about(Part::Boot))?;
    check_layout(machine).map_err(about(Part::Ips))
}

fn is_1802(machine: &Description) -> bool {
    matches!(machine.cpu, Cpu::Cdp1802 { .. })
}

fn is_native(machine: &Description) -> bool {
    matches!(machine.cpu, Cpu::Native { .. })
}

fn has(machine: &Description, role: &str) -> bool {
    machine.devices.iter().any(|device| device.role() == Some(role))
}

fn check_names(machine: &Description) -> Verdict {
    let plain = |text: &str| !text.contains(char::is_control);
    require!((1..=40).contains(&machine.name.len()), "the name must have 1 to 40 characters");
    require!(
        plain(&machine.name) && plain(&machine.summary),
        "the name and summary must each be one line of text"
    );
    Ok(())
}

fn check_cpu(machine: &Description) -> Verdict {
    require!(
        (10_000..=1_000_000_000).contains(&machine.cpu.hertz()),
        "the clock must be between 10 kHz and 1 GHz"
    );
    match (machine.cpu, machine.cpu.response()) {
        (_, Some(Response::Rst(8..))) => Err("the restarts are Rst(0) to Rst(7)".into()),
        (Cpu::I8080 { .. }, Some(Response::Vector(_))) => Err("only the Z80 takes a vector".into()),
        (Cpu::Native { .. }, _)
            if machine.ram_top() < memory::SIZE || machine.screen() != Some(0) =>
        {
            Err("the native engine needs Video at 0 and RAM in the rest of the 64 KiB".into())
        }
        _ => Ok(()),
    }
}

fn check_region(machine: &Description, index: usize) -> Verdict {
    let region = &machine.memory[index];
    let range = region.range();
    require!(
        !range.is_empty() && range.end <= memory::SIZE,
        "a region must be at least a page long and end within 64 KiB"
    );
    require!(
        (range.start | range.end).is_multiple_of(PAGE),
        "a region's start and size must be multiples of 0x100"
    );
    for earlier in &machine.memory[..index] {
        let other = earlier.range();
        let (first, last) = (other.start, other.end - 1);
        require!(
            range.end <= other.start || other.end <= range.start,
            "this region overlaps the one at #{first:04X}-#{last:04X}"
        );
        require!(
            !matches!((region, earlier), (Region::Video { .. }, Region::Video { .. })),
            "a machine has only one screen"
        );
    }
    let Region::Rom { holds, .. } = region else {
        return Ok(());
    };
    match (holds, machine.cpu.family()) {
        (Contents::Bytes(bytes), _) if bytes.len() > range.len() => {
            Err("the bytes do not fit into this ROM".into())
        }
        (Contents::Bytes(_), _) | (Contents::Loader, 8080) => Ok(()),
        (Contents::Loader, 6502) if range.end == memory::SIZE => Ok(()),
        (Contents::Loader, _) => {
            Err("the loader is for an 8080, a Z80, or the top of a 6502's memory".into())
        }
        (Contents::Primitives, 8080) if range.len() >= PRIMITIVE_ROM_SIZE => Ok(()),
        (Contents::Primitives, _) => {
            Err("the primitives need an 8080 or Z80, and 0x1000 bytes".into())
        }
    }
}

fn check_device(machine: &Description, index: usize) -> Verdict {
    let (device, earlier) = (&machine.devices[index], &machine.devices[..index]);
    require!(index < MOST_DEVICES, "a machine has at most {MOST_DEVICES} devices");
    if let Some(role) = device.role() {
        require!(
            earlier.iter().all(|other| other.role() != Some(role)),
            "a machine has only one {role}"
        );
    }
    check_suits_processor(machine, device)?;
    if let Some((flag, _)) = device.line() {
        require!(is_1802(machine), "only the 1802 has EF lines");
        require!((1..=4).contains(&flag), "the flags are EF1 to EF4");
        require!(
            earlier.iter().filter_map(Device::line).all(|other| other.0 != flag),
            "another device already drives EF{flag}"
        );
    }
    let mut wires: Vec<_> = earlier.iter().flat_map(Device::wires).collect();
    let own = wires.len();
    for (at, direction, wire) in device.wires() {
        check_place(machine, at)?;
        // Two devices may listen to one output, as the IHU's timer and converter do.
        let rivals = if direction == Direction::In { &wires[..] } else { &wires[own..] };
        require!(
            rivals.iter().all(|other| (other.0, other.1) != (at, direction)),
            "another register already answers at {at}"
        );
        wires.push((at, direction, wire));
    }
    Ok(())
}

fn check_suits_processor(machine: &Description, device: &Device) -> Verdict {
    let plain_timer =
        matches!(device, Device::Timer { signal: Signal::Interrupt, clear: None, .. });
    require!(
        plain_timer || !is_native(machine),
        "the native engine has its keyboard and files built in, and takes only a timer on Interrupt"
    );
    match *device {
        Device::Timer { period_us, signal, clear } => {
            require!(
                (1_000..=10_000_000).contains(&period_us),
                "the period must be between 1 ms and 10 s"
            );
            let has_nmi = matches!(machine.cpu, Cpu::Z80 { .. } | Cpu::Mos6502 { .. });
            require!(signal != Signal::Nmi || has_nmi, "only the Z80 and the 6502 have an NMI");
            require!(
                clear.is_some() || !matches!(signal, Signal::Flag(_)),
                "a timer on a flag needs a `clear` register"
            );
        }
        Device::Receiver { .. } | Device::Beacon | Device::DmaCassette { .. } => {
            require!(is_1802(machine), "this device needs the 1802's DMA");
            let radio = has(machine, "receiver") || has(machine, "beacon");
            require!(
                !(radio && has(machine, "cassette")),
                "the radio and the cassette cannot share the DMA"
            );
            require!(
                *device != Device::Beacon || has(machine, "timer"),
                "the beacon takes its beat from a timer"
            );
        }
        _ => {}
    }
    Ok(())
}

fn check_place(machine: &Description, at: At) -> Verdict {
    match at {
        At::Port(port) => {
            require!(
                !matches!(machine.cpu, Cpu::Mos6502 { .. }),
                "the 6502 has no ports; use Memory(address)"
            );
            require!(!is_1802(machine) || (1..=7).contains(&port), "the 1802 has ports 1 to 7");
        }
        At::Memory(address) => {
            let taken =
                machine.memory.iter().any(|region| region.range().contains(&address.into()));
            require!(!taken, "{at} lies in a memory region");
        }
    }
    Ok(())
}

fn check_boot(machine: &Description) -> Verdict {
    match machine.boot {
        Boot::Preloaded { at } => {
            require!(
                usize::from(at) < machine.ram_top(),
                "the image must go into the RAM that starts at 0"
            );
            require!(!machine.is_spacecraft(), "a Flight system boots by Uplink");
        }
        Boot::Uplink { .. } => {
            require!(
                has(machine, "receiver") && has(machine, "beacon"),
                "an uplink needs a Receiver and a Beacon"
            );
            require!(machine.is_spacecraft(), "only a Flight system boots by Uplink");
            require!(machine.ram_top() >= 2 * PAGE, "LOAD mode needs 512 bytes of RAM at 0");
        }
    }
    Ok(())
}

fn check_layout(machine: &Description) -> Verdict {
    let layout = &machine.ips;
    let places = [
        ("chain", layout.chain),
        ("clock", layout.clock),
        ("ready_flag", layout.ready_flag),
        ("read_pointer", layout.read_pointer),
        ("here", layout.here),
        ("stack_base", machine.stack_base().wrapping_sub(1)),
        ("return_stack_base", layout.return_stack_base.wrapping_sub(1)),
    ];
    for (field, address) in places {
        require!(machine.is_ram(address.into()), "`{field}` does not lie in RAM");
    }
    if !machine.is_spacecraft() {
        require!(machine.screen().is_some(), "this system needs a Video region");
        require!(is_native(machine) || has(machine, "keyboard"), "this system needs a keyboard");
    }
    let Some(interpreter) = &layout.interpreter else {
        require!(is_native(machine), "a real processor needs `interpreter`");
        require!(layout.system == System::M9097, "the native engine runs only the M9097 system");
        return Ok(());
    };
    require!(!is_native(machine), "the native engine has no `interpreter`");
    let known = match machine.cpu.family() {
        1802 => "R0 R1 R2 R3 R4 R5 R6 R7 R8 R9 RA RB RC RD RE RF",
        8080 => "BC DE HL SP",
        _ => "X Y",
    };
    for pointer in [&interpreter.pseudo_pc, &interpreter.stack, &interpreter.return_stack] {
        if let Pointer::Register(name) = pointer {
            require!(
                known.split(' ').any(|register| register == name),
                "{name:?} is none of this processor's registers: {known}"
            );
        }
        require!(
            *pointer != Pointer::HardwareStack || machine.cpu.family() == 6502,
            "HardwareStack is the 6502's"
        );
    }
    Ok(())
}
