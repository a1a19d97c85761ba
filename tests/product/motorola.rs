//! The assemblers of the 6800 and 6809, and what their firmware does in its own way.

use crate::assemblers::assert_assembles;
use crate::support::*;

const BOTH: [&str; 2] = ["ground-6800", "ground-6809"];

#[test]
fn the_mnemonics_of_both_give_the_data_sheets_opcodes() {
    for machine in BOTH {
        assert_assembles(
            machine,
            "BEGIN Z END = 26 FE; NEG Y? N: TH = 2A 02 20 00; BEGIN C NOT Y? TH/AGAIN = 25 02 20 FC;
             LS Y? TH OF Y? TH LZ Y? TH LEZ NOT Y? TH = 22 00 28 00 2C 00 2F 00;
             DAA RTS RTI SWI = 19 39 3B 3F;
             ANEG ACOM SRA RRA SRA7 SLA RLA DEA INA ATST CLA = 40 43 44 46 47 48 49 4A 4C 4D 4F;
             BNEG BCOM SRB RRB SRB7 SLB RLB DEB INB BTST CLB = 50 53 54 56 57 58 59 5A 5C 5D 5F;
             -1 IM LDA 255 P0 LDA 5 IX LDA #1234 ABS LDA = 86 FF 96 FF A6 05 B6 12 34;
             1 P0 A- 1 P0 ACMP 1 P0 A-C 1 P0 ANA 1 P0 ABIT 1 P0 STA = 90 01 91 01 92 01 94 01 95 01 97 01;
             1 P0 XRA 1 P0 +CA 1 P0 ORA 1 P0 +A 1 IM CPX = 98 01 99 01 9A 01 9B 01 8C 00 01;
             1 IX B- 1 IX BCMP 1 IX B-C 1 IX ANB 1 IX BBIT 1 IX LDB = E0 01 E1 01 E2 01 E4 01 E5 01 E6 01;
             1 IX STB 1 IX XRB 1 IX +CB 1 IX ORB 1 IX +B = E7 01 E8 01 E9 01 EA 01 EB 01;
             1 IX NEG 1 IX COM 1 IX SR 1 IX ROR 1 IX SR7 1 IX SL = 60 01 63 01 64 01 66 01 67 01 68 01;
             1 IX ROL 1 IX DEC 1 IX INC 1 IX TST 1 IX JMP 1 IX JSR = 69 01 6A 01 6C 01 6D 01 6E 01 AD 01;
             1 ABS CLR 2 ABS JSR = 7F 00 01 BD 00 02",
        );
    }
}

#[test]
fn the_6800s_own_mnemonics_give_its_opcodes() {
    assert_assembles(
        "ground-6800",
        "NOP TAP TPA INX DEX 0>OF 1>OF 0>C 1>C EI DI = 01 06 07 08 09 0A 0B 0C 0D 0E 0F;
         A-B CBA TAB TBA A+B TSX INS PLA PLB DES TXS PUA PUB WAI = 10 11 16 17 1B 30 31 32 33 34 35 36 37 3E;
         1 IM LDS 2 P0 STS #1234 IM LDX 255 IX STX = 8E 00 01 9F 02 CE 12 34 EF FF;
         NEXT #1234 NEVER END = 7E 00 00 7E 12 34",
    );
}

#[test]
fn the_6809s_own_mnemonics_give_its_opcodes() {
    assert_assembles(
        "ground-6809",
        "#3000 PCR LEAX #4000 PCR IND LDA = 30 8C FD A6 9D 0F F9;
         #3000 BSR 0 BSR 0 Z END 0 NEVER END = 8D F7 17 CF F4 10 26 CF F0 16 CF ED;
         C LY? NOP LTH NEVER LY? LTH = 10 24 00 01 12 16 00 00;
         SYNC SEX ABX MUL SWI2 SWI3 NEXT = 13 1D 3A 3D 10 3F 11 3F 0E 00;
         0 IY LDA 15 IU LDA -16 IS LDA 16 IX LDA -129 IY LDA = A6 A4 A6 4F A6 70 A6 88 10 A6 A9 FF 7F;
         X @+ LDB Y @++ LDB U -@ LDB S --@ LDB = E6 80 E6 A1 E6 C2 E6 E3;
         X BY-A LEAY X BY-B LEAS X BY-D LEAU = 31 86 32 85 33 8B;
         0 IX IND LDA 1 IX IND LDA Y @++ IND JMP 1 ABS IND JSR = A6 94 A6 98 01 6E B1 AD 9F 00 01;
         1 P0 INC 1 P0 NEG 1 P0 JSR = 0C 01 00 01 9D 01;
         1 IM D- 1 IM +D 1 IM DCMP 1 IM LDD 1 P0 STD = 83 00 01 C3 00 01 10 83 00 01 CC 00 01 DD 01;
         1 P0 CPY 1 P0 CPU 1 P0 CPS 1 P0 LDX 1 P0 STX = 10 9C 01 11 93 01 11 9C 01 9E 01 9F 01;
         1 IX LDY 1 IX STY 1 IX LDU 1 IX STU 1 IX LDS 1 IX STS = 10 AE 01 10 AF 01 EE 01 EF 01 10 EE 01 10 EF 01;
         1 IM ORCC 2 IM ANCC 3 IM CWAI D PC TFR DP CC EXG = 1A 01 1C 02 3C 03 1F 05 1E BA;
         D U ODER PSHS S PC ODER PULU CC DP ODER PULS X Y ODER PSHU = 34 46 37 C0 35 09 36 30",
    );
}

#[test]
fn code_in_the_6800s_mnemonics_does_the_same_on_the_6809() {
    let words = [
        "CODE P PLA PLB TBA A+B A+B PUA CLB PUB NEXT 7 P",
        "CODE Q INS PLA TAB INB CBA C Y? A-B TH DES TSX 0 IX STA DEX INX TXS PUB NEXT 1 Q",
        "CODE R 0>C 1>OF TPA 3 IM ANA PUA TAP 1>C 0>OF TPA 3 IM ANA PUA NEXT R",
        "CODE W DI EI NOP WAI NEXT W",
    ];
    for machine in BOTH {
        let input = words.map(|word| format!("-e \"{word}\"")).join(" ");
        let outcome = ipsemu(&format!("run -m {machine} --assembler {input} --json"));
        assert_eq!(outcome.stack(), [21, 0x02FF, 0x0102], "{machine}");
    }
}

#[test]
#[ignore = "takes a while"]
fn slow_a_wrong_operand_or_a_far_branch_is_refused() {
    let on_both = ["1 IM STA", "1 IM INC", "256 P0 LDA", "256 IM LDA", "1 2 LDA", "NEVER NOT Y?"];
    let own = [
        &["1 P0 INC", "1 P0 JSR", "-1 IX LDA"][..],
        &["A X TFR", "1 2 TFR", "S PSHS", "U PULU", "X @+ IND", "D @+", "1 P0 LEAX", "1 P0 ORCC"],
    ];
    for (machine, own) in BOTH.into_iter().zip(own) {
        let run = |source: &str| ipsemu(&format!("run -m {machine} --assembler -e \"{source}\""));
        for source in on_both.iter().chain(own) {
            run(source).complains(1, "WRONG OPERAND");
        }
        run("Z Y? 128 $H +! TH").complains(1, "TH: BRANCH TOO FAR");
    }
}

/// The handler counts in the user's part of page 0.
#[test]
fn a_program_can_take_over_an_unused_entry() {
    let input = r#"-e "HIER #A0 ABS INC RTI HIER #209 $H ! VERT ABS JMP $H !"
        -e "CODE TRAP SWI NEXT TRAP TRAP #A0 @B""#;
    for machine in BOTH {
        assert_eq!(ipsemu(&format!("run -m {machine} --assembler {input} --json")).stack(), [2]);
    }
}

#[test]
fn an_undefined_opcode_is_a_fault_that_names_it() {
    for machine in BOTH {
        ipsemu(&format!("run -m {machine} --assembler -e \"#3000 $H ! CODE BAD #18 , BAD\""))
            .complains(3, "the undefined opcode #18 at #3008");
    }
}

#[test]
fn only_the_6809_takes_a_timer_on_firq() {
    // LDS #$3000; ANDCC #$BF; SYNC
    let code = [0x10, 0xCE, 0x30, 0x00, 0x1C, 0xBF, 0x13];
    let folder = Folder::new();
    folder.write("code.bin", code);
    let vectors = format!("holds: Bytes({:?})", [0; 0x100]);
    let wiring = [("signal: Interrupt", "signal: Firq"), ("holds: Loader", &vectors)];
    let debug = "debug code.bin -m own.ron --from-reset -c \"step 20000\" -c \"bus 3\"";
    folder.rewire("ground-6809", "own.ron", &wiring);
    folder.run(debug).succeeded().prints("#FFF6 #00 read");
    folder.rewire("ground-6800", "own.ron", &wiring);
    folder.run(debug).complains(2, "the 6800 has no FIRQ");
}
