"""All that the emulator assumes about Aperios and the ERS-7, each with its source.

None of it was compared with a robot, and nothing of Sony's was disassembled. The other modules hold
only the layouts of messages and the codes that the SDK's headers declare.

PG is Sony's Programmer's Guide, L2 the Level 2 Reference Guide, MI the Model Information for the
ERS-7, and IP the Internet Protocol Version 4 manual. BBS is a message of Sony's OPEN-R forum, by
its number. "Observed" means that Sony's libraries were seen to ask for it or to accept it.

Loading and scheduling
- An image is relocated by its table. Its heap starts, and then its constructors run. [gensnap,
  SnapShotHdr.h, antEnvMsg.h]
- Every object gets Init, and then every object Start; at shutdown, Stop and then Destroy. [PG 2.2]
- Connections are made between Init and Start, and the effector is ready at once. [a guess]
- An object handles one message at a time, and messages are copied. A higher class pre-empts a
  lower one at any instruction. Within a class, the first object listed goes first. [PG 1.2 and
  appendix B; the last is a guess]
- Timers are exact. [a guess]
- A call that fails has no effect. [a guess]

Processor
- A NaN or a denormal as an operand crashes, as does a float too large for an integer. [Sony's
  sample Crash; BBS 825, 1368] So does an infinity. [BBS 1347 alone]
- So do an unaligned access and an integer division by zero. [sample Crash; BBS 1422]

Memory
- With `memprot`, an object reaches only its own regions and those that it has attached. It gets
  the rights that it asks for, if the owner allowed them. Sony's observer asks to read only.
  [MCOOP.h; BBS 211, 220, 226; observed]
- Only an attached region can have its rights changed. [a guess]
- With `nomemprot`, every object reaches every region. [PG 4.1.2]
- A region is made of whole pages, and has the same address in every object. What follows it is not
  known, so an access there counts as a crash. [PG 4.1.2; the rest is a guess]

Sensors, camera and joints
- Subjects and observers speak version 2.2. An observer that is not ready misses the message.
  [ObjcommMessages.h; L2 chapter 2]
- Command vectors are played back to back, and Ready follows each. [L2 3.1]
- A picture has four layers, whose bands are interleaved by row. Its last row starts with a counter.
  [MI 3.2.1; observed of OFbkImage]
- A picture's frame number is the time of its middle row. [a guess]
- A joint is limp until it has power and gains. It jerks if it gets them before a command.
  [L2 chapter 5; BBS 169]
- The pause button is a change of power status, and cuts the motors. [L2 chapter 5; BBS 421]

Files and network
- Names are 8.3, a file opens twice only for reading, and rename does not replace. [PG A.1; the last
  is a guess]
- A file call blocks its own object and no other. [a guess]
- An endpoint serves one peer, and does one operation of each kind at a time. Its data must lie in a
  shared buffer. After an error it must be closed. [IP 1.3, 2.1, 2.7]
"""

# The processor runs at 576 MHz [BBS 957]. The budget's cost model gives the worst frame 3.1 cycles
# an instruction, cache misses included, and is off by up to 37 %. This rounds the worse case up.
NS_PER_INSTRUCTION = 7.5
# Results that would be denormal become zero. [the register dumps in BBS 1291 and 1400]
FLOAT_STATUS = 1 << 24
# What any system call, or the delivery of a message, costs. [a guess]
SYSTEM_CALL_NS = 20_000
# The clock has run since power-on when the objects are loaded. [a guess]
BOOT_NS = 10_000_000_000

PAGE_BYTES = 4096  # [PG 4.1.2]
# The robot has 64 MB. That the system keeps half is a guess, on the safe side.
FREE_RAM_BYTES = 32 << 20
# Nothing promises that new memory holds zeros, so it is filled with this.
NEW_MEMORY_BYTE = 0xA5
# The start of the MD5 of the APERIOS.GZ that has no memory protection. Any other is taken to have
# it, which is the stricter case. [the `nomemprot` trees of SDK 1.1.5 r5]
UNPROTECTED_SYSTEM = "d1cdab89"

FRAME_NS = 8_000_000  # joints and sensors are served this often [L2 3.1]
FRAMES_PER_MESSAGE = 4  # of sensor readings [L2 4.2]

# A 16 MB stick, less its FAT. [BBS 492]
STICK_BYTES = 15_800 << 10
LISTED_FILES = 682  # the most that readdir sees of a folder [PG A.1]
# No measurement of the stick's speed is known. [guesses, on the slow side]
FILE_CALL_NS = 2_000_000
WRITE_NS_PER_BYTE = 5_000  # 200 KB/s
READ_NS_PER_BYTE = 1_000  # 1 MB/s

NETWORK_NS_PER_BYTE = 4_000  # 2 Mbit/s over TCP [BBS 558]
