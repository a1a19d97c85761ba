//! `--assembler`: code words in the running guest, and the opcodes of every mnemonic.

use crate::support::*;

/// A word that doubles its argument, a second entry that leaves it alone, a loop that counts it
/// down to 100 in the low byte, and the action of a type that fetches its byte.
pub fn program(machine: &str) -> &'static str {
    match machine {
        "ground-6502" | "m9097-6502" | "atari-800xl" => {
            "CODE TWICE DEY PS 0@Y LDA A SHL PS 0@Y STA INY PS 0@Y LDA A ROL PS 0@Y STA HIER NEXT RCODE SAME
             CODE SIGN PS 0@Y LDA NEG Y? 2 IM LDA N: 3 IM LDA TH DEY PS 0@Y STA TYA INY PS 0@Y STA NEXT
             CODE DOWN DEY PS 0@Y LDA TAX BEGIN 100 IM CPX NZ Y? DEX TH/AGAIN TXA PS 0@Y STA NEXT
             : BYTE ERZ> , MACHT/CODE> 1S->$AF JSR $AF 0@Y LDA PS 0@Y STA TYA INY PS 0@Y STA NEXT"
        }
        "m9097-1802" => {
            "HIER 255 ODER 1 + $H !
             CODE TWICE PS LDN SHL PS STR PS INC PS LDN ROL PS STR PS DEC HIER NEXT RCODE SAME
             CODE SIGN PS INC PS LDN SHL 0 LD IM PS ->X STXD DF Y? 2 LD IM N: 3 LD IM TH PS STR NEXT
             CODE DOWN PS LDN #C PLO BEGIN #C GLO 100 XRA IM D=0 NOT Y? #C DEC TH/AGAIN
                #C GLO PS STR NEXT
             : BYTE ERZ> , MACHT/CODE> PS LDA #C PLO PS LDN #C PHI PS ->X 0 LD IM STXD #C LDN PS STR NEXT"
        }
        "am1601" => {
            "CODE TWICE LSL HIER NEXT RCODE SAME
             CODE SIGN 0 uN CMP .DEL MI Y? 2 uNLOAD N: 3 uNLOAD TH NEXT 0 ,
             CODE DOWN BEGIN 100 uN CMP NE Y? 1 uN SUB TH/AGAIN NEXT
             : BYTE ERZ> , MACHT/CODE> AL cpLOADB NEXT"
        }
        "ground-6800" | "ground-6809" | "swtpc-6800" => { "CODE TWICE TSX 1 IX SL 0 IX ROL HIER NEXT RCODE SAME
             CODE SIGN PLA PLB ATST NEG Y? 2 IM LDB N: 3 IM LDB TH CLA PUB PUA NEXT
             CODE DOWN PLA PLB BEGIN 100 IM BCMP Z NOT Y? DEB TH/AGAIN PUB PUA NEXT
             : BYTE ERZ> , MACHT/CODE> TSX 0 IX LDX 0 IX LDB INS INS PUB CLA PUA NEXT"
        }
        "ihu2" => {
            "CODE TWICE PS [] r0 LDH r0 1 LSL r0 MOV PS [] r0 STH HIER NEXT RCODE SAME
             CODE SIGN PS [] r0 LDSH r0 0 IM ~SUB NEG Y? 2 IM r0 MOV N: 3 IM r0 MOV TH PS [] r0 STH NEXT
             CODE DOWN PS [] r0 LDH BEGIN r0 100 IM ~SUB NZ Y? r0 1 IM r0 SUB TH/AGAIN PS [] r0 STH NEXT
             : BYTE ERZ> , MACHT/CODE> PS [] r0 LDH r0 [] r0 LDB PS [] r0 STH NEXT"
        }
        _ if machine.ends_with("80") || machine == "sol-20" => {
            "CODE TWICE H,L POP H,L DAD H,L PUSH HIER NEXT RCODE SAME
             CODE SIGN H,L POP H,L DAD CY Y? 2 H,L LXI N: 3 H,L LXI TH H,L PUSH NEXT
             CODE DOWN H,L POP BEGIN L A MOV 100 IM CMP NZ Y? L DCR TH/AGAIN H,L PUSH NEXT
             : BYTE ERZ> , MACHT/CODE> H,L POP M E MOV 0 D MVI D,E PUSH NEXT"
        }
        _ => {
            "HIER 255 ODER 1 + $H !
             CODE TWICE PS ->X PS INC LD MX SHL STXD LD MX ROL PS STR HIER NEXT RCODE SAME
             CODE SIGN PS LDA SHL DF Y? 2 LD IM N: 3 LD IM TH PS ->X STXD 0 LD IM PS STR NEXT
             CODE DOWN PS INC PS LDN #C PLO BEGIN #C GLO 100 XRA IM D=0 NOT Y? #C DEC TH/AGAIN
                #C GLO PS STR PS DEC NEXT
             : BYTE ERZ> , MACHT/CODE> PS LDA #C PHI PS LDN #C PLO #C LDN PS ->X STXD 0 LD IM PS STR NEXT"
        }
    }
}

test_on!(MACHINES[1..].iter().copied(), code_words_and_code_types_run);
fn code_words_and_code_types_run(machine: &str) {
    for english in [false, true] {
        let source = format!(
            "{} 77 BYTE N77 200 TWICE 5 SAME -9 SIGN 9 SIGN 120 DOWN N77",
            program(machine)
        )
        .replace('\n', " \n");
        let folder = Folder::new();
        folder.write("code.ips", if english { in_english(&source) } else { source });
        let language = if english { "--english" } else { "" };
        let outcome =
            folder.run(&format!("run -m {machine} {language} --assembler -f code.ips --json"));
        assert_eq!(outcome.stack(), [400, 5, 2, 3, 100, 77], "{machine} {language}");
    }
}

/// `table` holds `SOURCE = hex bytes` pairs, separated by `;`. They are assembled at #3000.
pub fn assert_assembles(machine: &str, table: &str) {
    assert_assembles_at("#3000", machine, table);
}

fn assert_assembles_at(start: &str, machine: &str, table: &str) {
    let rows: Vec<_> = table.split(';').map(|row| row.split_once(" = ").unwrap()).collect();
    let source: String = rows.iter().map(|row| format!("{}\n", row.0.trim())).collect();
    let folder = Folder::new();
    folder.write(
        "all.ips",
        format!(": BYTES {start} HIER 1 - JE I @B NUN ; {start} $H !\n{source} BYTES"),
    );
    let mut bytes =
        folder.run(&format!("run -m {machine} --assembler -f all.ips --json")).stack().into_iter();
    for (source, hex) in rows {
        let expected: Vec<_> =
            hex.split_whitespace().map(|byte| i16::from_str_radix(byte, 16).unwrap()).collect();
        assert_eq!(bytes.by_ref().take(expected.len()).collect::<Vec<_>>(), expected, "{source}");
    }
    assert_eq!(bytes.next(), None);
}

#[test]
fn the_1802_mnemonics_give_the_data_sheets_opcodes() {
    assert_assembles(
        "ground-1802",
        "BEGIN D=0 END = 3A 00; 3 EF NOT Y? N: TH = 36 06 30 06; Q=1 Y? TH DF Y? TH = 39 08 3B 0A;
         IDL SKP INCX RET DIS LDXA STXD ROR SAV MARK = 00 38 60 70 71 72 73 76 78 79;
         0>Q 1>Q ROL NOP SKP2 LSIE NEXT SHR SHL = 7A 7B 7E C4 C8 CC D6 F6 FE;
         1 LDN 2 INC 3 DEC 4 LDA 5 STR 6 I/O #C I/O = 01 12 23 44 55 66 6C;
         RS GLO PS GHI 9 PLO #F PHI 3 ->P #A ->X = 82 9B A9 BF D3 EA;
         LD MX OR MX AND MX XOR MX ADD MX -D MX D- MX ADC MX -DC MX DC- MX = F0 F1 F2 F3 F4 F5 F7 74 75 77;
         1 LD IM 2 ORA IM 3 ANA IM 4 XRA IM 5 -A IM 6 A- IM 7 ADC IM = F8 01 F9 02 FA 03 FB 04 FD 05 FF 06 7C 07;
         #1234 NEVER LEND #1234 D=0 NOT LEND DF LSKP D=0 NOT LSKP = C0 12 34 C2 12 34 CF C6",
    );
}

#[test]
fn the_8080_mnemonics_give_the_data_sheets_opcodes() {
    assert_assembles(
        "ground-8080",
        "BEGIN Z END = C2 00 30; PE Y? N: TH = E2 09 30 C3 09 30;
         NOP RLC RRC RAL RAR DAA CMA STC CMC HLT = 00 07 0F 17 1F 27 2F 37 3F 76;
         SRET XTHL PCHL XCHG DI SPHL EI = C9 E3 E9 EB F3 F9 FB;
         #1234 SHLD 1 LHLD 2 STA 3 LDA 4 SCALL = 22 34 12 2A 01 00 32 02 00 3A 03 00 CD 04 00;
         5 OUT 6 IN 7 RST B INR M DCR #41 E MVI A L MOV M C MOV = D3 05 DB 06 FF 04 35 1E 41 6F 4E;
         B ADD C ADC D SUB E SBB H ANA L XRA M ORA A CMP #41 IM XRA = 80 89 92 9B A4 AD B6 BF EE 41;
         PC INX $SP DCX D,E DAD #400 H,L LXI PSW POP B,C PUSH = 03 3B 19 21 00 04 F1 C5;
         D,E STAX B,C LDAX NZ RET NEG RET 9 CY CALL 9 PO CALL = 12 0A C0 F8 DC 09 00 E4 09 00",
    );
}

#[test]
fn the_6502_mnemonics_give_the_data_sheets_opcodes() {
    assert_assembles(
        "ground-6502",
        "BEGIN NZ END = F0 FE; OF Y? N: TH = 50 03 4C 07 30; NC Y? TH NNEG Y? TH NOF Y? TH = B0 00 30 00 70 00;
         BRK PUS PLS PUA PLA RTI RTS 0>C 1>C EI DI 0>D 1>D 0>OF = 00 08 28 48 68 40 60 18 38 58 78 D8 F8 B8;
         DEX DEY INX INY TAX TAY TSX TXA TXS TYA NOP = CA 88 E8 C8 AA A8 BA 8A 9A 98 EA;
         1 0X@ LDA 1 P0 LDA 1 IM LDA 1 ABS LDA 1 0@Y LDA = A1 01 A5 01 A9 01 AD 01 00 B1 01;
         1 0X LDA 1 AY LDA 1 AX LDA = B5 01 B9 01 00 BD 01 00;
         1 P0 ORA 1 P0 ANA 1 P0 XRA 1 AX A+ 1 P0 CMP 1 P0 A- 1 AY STA = 05 01 25 01 45 01 7D 01 00 C5 01 E5 01 99 01 00;
         A SHL 1 P0 ROL 1 0X SHR 1 AX ROR 1 ABS BCMP = 0A 26 01 56 01 7E 01 00 2C 01 00;
         1 IM LDX 1 0Y LDX 1 AY LDX 1 IM LDY 1 AX LDY 1 0Y STX 1 0X STY = A2 01 B6 01 BE 01 00 A0 01 BC 01 00 96 01 94 01;
         1 IM CPX 1 ABS CPY 1 P0 INC 1 AX DEC #1234 JSR #1234 @JMP = E0 01 CC 01 00 E6 01 DE 01 00 20 34 12 6C 34 12",
    );
}

#[test]
fn the_am1601_mnemonics_give_the_references_opcodes() {
    assert_assembles(
        "am1601",
        "BEGIN EQ END = 91 FE; CS Y? N: TH = 93 02 9E 00; #2000 GE END = 81 0B 00 20; NEXT = F0 0F 00 14;
         #ABC sJMP #ABC sJSR 1 sLOAD 1 sSTORE 6 sBR -4 sBSR -128 NEF cBR = 0A BC 1A BC 20 01 30 01 40 06 5F FC 9F 80;
         #1234 LO cNLOAD 255 uNLOAD -2 sNLOAD 1 AL cJSR 1 VS cJMP = 60 09 34 12 70 FF 71 FE 80 0E 01 00 81 06 01 00;
         1 EQ cLOAD 1 NE cSTORE 1 HI cLOADB 1 LS cSTOREB = 82 00 01 00 83 01 01 00 84 02 01 00 85 03 01 00;
         MI cpJSR PL cpJMP VC cpLOAD HS cpSTORE LT cpLOADB GT cpSTOREB LE cRTS CC cpBSR = 88 04 89 05 8A 07 8B 08 8C 0B 8D 0C 8E 0D 8F 03;
         1 uN ADD 1 uN ADC 1 uN SUB 1 uN SBC 1 uN RSUB 1 uN RSBC 1 uN MASK = A0 01 A1 01 A2 01 A3 01 A4 01 A5 01 AC 01;
         -1 sN AND 1 sN OR 1 sN EOR 1 sN RCMP 1 sN CMP 1 sN TST = B6 FF B7 01 B8 01 BA 01 BB 01 BE 01;
         P1 ADD P1 ADC P1 RSUB P1 RSBC P0 SUB P0 SBC P1 AND P1 OR = C0 00 C0 10 C0 20 C0 30 C0 40 C0 50 C0 60 C0 70;
         P1 EOR NOP P0 CMP P1 RCMP P0 MASK CPL P1 TST NEG = C0 80 C0 90 C0 A0 C0 B0 C0 C0 C0 D0 C0 E0 C0 F0;
         DUPL DEL SWAP SOT RTU RTD PTOR RTOP IDX XRP = C1 00 C1 10 C1 20 C1 30 C1 40 C1 50 C1 60 C1 70 C1 80 C1 90;
         LSL LSR ROL ROR ASR DFX 2BLIT JPPC XB = C2 00 C2 10 C2 20 C2 30 C2 90 F8 00 FB 00 FC 00 FD 00;
         PC PUSHPS FLAGS POPPS RSC PUSHRS RR POPRS FLGE SET FLGEE CLEAR = D0 00 D1 30 D2 70 D3 90 D4 40 D5 70;
         2 AL cIN 2 AL cOUT 2 AL cINB 2 AL cOUTB = E2 0E 02 00 E3 0E 02 00 E4 0E 02 00 E5 0E 02 00;
         AL cpIN AL cpOUT AL cpINB AL cpOUTB = EA 0E EB 0E EC 0E ED 0E;
         AL EMULATE AL EXECUTE AL PREPARE AL REFRESH EQ FLAG = F0 0E F1 0E F2 0E F6 0E FF 00",
    );
}

#[test]
fn the_arm_mnemonics_give_the_manuals_encodings() {
    let table = "BEGIN Z END = 1AFFFFFE; HI Y? N: TH = 9A000000 EAFFFFFF; #400 JMP/L = EBFFF0FB;
        NOP NEXT = E1A00000 E1A0F00E; NZ Y?-> r1 r2 8 ASR r0 ~F ADD = 10910442;
        r1 r2 RSS LSL r0 MOV = E1A00211; r1 RRX r0 MVN = E1E00061; r2 #200 IM ~SUB = E3520F80;
        r1 #FF 8 R.IM r2 AND r1 r3 31 ROR r2 EOR r1 1 IM r2 SUB = E20124FF E0212FE3 E2412001;
        0 1 IM 0 RSB 0 1 IM 0 ADC 0 1 IM 0 SBC 0 1 IM 0 RSC = E2600001 E2A00001 E2C00001 E2E00001;
        0 1 IM 0 ORR 0 1 IM 0 BIC 0 1 IM ~AND 0 1 IM ~EOR = E3800001 E3C00001 E3100001 E3300001;
        0 1 IM ~ADD = E3700001; Z Y?-> PPC 1 []+ HP LDB = 04DCB001; RS 2 [-]! r0 STB = E5690002;
        r1 r2 2 LSL [-R] r0 LDR = E7110102; r1 4 []+T r0 STR = E4A10004; r1 r2 NS []-R r0 LDR = E6110002;
        r1 #12 [+] r0 LDSH = E1D101F2; r1 r2 NS []+R r0 STH = E08100B2; r2 [] r0 LDSB = E1D200D0;
        r13 #8103 INC/A! SPSR/PRIV LDM = E8FD8103; r13 #5FFF DEC/B! STM = E92D5FFF;
        r2 r3 r0 MUL = E0000392; r2 r3 r4 r1 ~F MLA = E0314392; r2 r3 r0 r1 SMLA = E0E10392;
        r2 r3 r0 r1 UMUL = E0810392; r2 r1 r0 SWPB = E1420091; r0 CP->R = E10F0000;
        9 r1 NS ->SP = E169F001; 1 #D2 IM ->CP = E321F0D2; 7 10 r0 4 R->C15 = EE070F9A;
        6 0 r4 0 C15->R = EE164F10; 7 1 SWI = EF010007; #5678 #1234 WORD, = 12345678";
    let as_bytes = |row: &str| {
        let (source, words) = row.split_once(" = ").unwrap();
        let words = words.split(' ').map(|word| u32::from_str_radix(word, 16).unwrap());
        let bytes = words.flat_map(u32::to_le_bytes).map(|byte| format!(" {byte:02X}"));
        format!("{source} ={}", bytes.collect::<String>())
    };
    assert_assembles_at(
        "#4000",
        "ihu2",
        &table.split(';').map(as_bytes).collect::<Vec<_>>().join(";"),
    );
}

#[test]
#[ignore = "takes a while"]
fn slow_a_wrong_operand_or_a_far_branch_is_refused() {
    let mistakes = [
        ("ground-1802", "16 INC", "INC: WRONG OPERAND"),
        ("ground-1802", "HIER 256 - NEVER END", "END: BRANCH TOO FAR"),
        ("ground-8080", "H,L STAX", "STAX: WRONG OPERAND"),
        ("ground-8080", "M M MOV", "MOV: WRONG OPERAND"),
        ("ground-8080", "PSW INX", "INX: WRONG OPERAND"),
        ("am1601", "#1000 sJMP", "sJMP: WRONG OPERAND"),
        ("am1601", "128 sN ADD", "ADD: WRONG OPERAND"),
        ("am1601", "1 sN MASK", "MASK: WRONG OPERAND"),
        ("am1601", "NEF Y?", "Y?: WRONG OPERAND"),
        ("am1601", "EQ Y? 128 $H +! TH", "TH: BRANCH TOO FAR"),
        ("ihu2", "CODE X 257 IM", "IM: WRONG OPERAND"),
        ("ihu2", "CODE X r0 r1 r2 ADD", "ADD: WRONG OPERAND"),
        ("ihu2", "CODE X r0 256 [+] r1 LDH", "LDH: WRONG OPERAND"),
        ("ihu2", "CODE X 1 , NEXT", "NEXT: NOT ALIGNED"),
        ("ground-6502", "1 IM STA", "STA: WRONG OPERAND"),
        ("ground-6502", "HIER 127 - Z END", "END: BRANCH TOO FAR"),
    ];
    for (machine, source, complaint) in mistakes {
        ipsemu(&format!("run -m {machine} --assembler -e \"{source}\"")).complains(1, complaint);
    }
    ipsemu("run --assembler").complains(2, "m9097-8080");
}

#[test]
fn the_z80s_own_instructions_assemble() {
    let source = "EXX EXAF LDIR IM2 NEGA #1234 SDED D,E DSBC A IN-C  #400 IX LXI IY PUSH D,E DADX IY DADY
        5 @IX A MOV B -2 @IY MOV 7 0 @IX MVI 1 @IY ADD 3 @IX INR M INR  C SRLR 7 H BTST 1 -1 @IX BSET
        HIER DJNZ HIER Z REND HIER NEVER REND PCIX";
    let expected = code(
        "D9 08 EDB0 ED5E ED44 ED533412 ED52 ED78 DD210004 FDE5 DD19 FD29
         DD7E05 FD70FE DD360007 FD8601 DD3403 34 CB39 CB7C DDCBFFCE 10FE 20FE 18FE DDE9",
    );
    let fetch = ": BYTES HIER 1 - JE I @B NUN ; HIER";
    for machine in ["ground-z80", "m9097-z80", "trs-80"] {
        let run =
            ipsemu(&format!("run -m {machine} --assembler -e `{fetch} {source} BYTES` --json"));
        assert_eq!(run.stack(), Vec::from_iter(expected.iter().map(|&byte| i16::from(byte))));
    }
    let swap = "CODE SWAPPED IX POP 0 @IX D MOV 1 @IX E MOV D,E PUSH NEXT";
    let run = format!("run -m ground-z80 --assembler -e `{swap} #1234 VAR V V SWAPPED` --json");
    assert_eq!(ipsemu(&run).stack(), [0x3412]);
    ipsemu("run -m ground-z80 --assembler -e `200 @IX INR` --headless")
        .complains(1, "WRONG OPERAND");
    let own = "run -m ground-z80 --assembler -e `: EXX #D9 , ; HIER EXX @B` --json";
    assert_eq!(ipsemu(own).stack(), [0xD9]);
    ipsemu("run -m ground-8080 --assembler -e EXX --headless").complains(1, "EXX");
}

#[test]
fn bare_1802_code_is_cross_compiled_with_our_assembler() {
    let folder = Folder::new();
    folder.write("bare.ips", "#0000 $h !n DIS IDL BEGIN #12 LD IM 1 PLO #40 XOR IM D=0 END");
    folder.run("cross bare.ips -o bare.bin").succeeded();
    assert_eq!(folder.read("bare.bin"), code("71 00 F812 A1 FB40 3A02"));
}

#[test]
#[ignore = "needs IPSEMU_ARCHIVE"]
fn supplied_rescue_programs_compile_as_with_the_assembler_of_ips_d() {
    let (archive, folder) = (supplied("IPSEMU_ARCHIVE"), Folder::new());
    let system = std::fs::read(archive.join("AMSAT-OSCAR-40/IPS-D1.SRC")).unwrap();
    let target = system.windows(3).position(|word| word == b"X>>").unwrap();
    folder.write("assembler.src", &system[..target + 3]);
    for name in ["RECOV_C4.IPS", "O10LOAD.IPS"] {
        folder.write(name, std::fs::read(archive.join("AMSAT-OSCAR-10").join(name)).unwrap());
        folder.run(&format!("cross {name} -o ours.bin")).succeeded();
        folder.run(&format!("cross assembler.src {name} -o theirs.bin")).succeeded();
        assert_eq!(folder.read("ours.bin"), folder.read("theirs.bin"), "{name}");
    }
}
