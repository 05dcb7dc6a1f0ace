# Command lines from the README, the manual and --help of version 0.2. They never change.
wavepair demo
wavepair demo my-demo --hrtf my-head.sofa
wavepair binaural recording.wav headphones.wav
wavepair binaural demo/0-scene-ambix.wav ears.wav
wavepair binaural demo/0-scene-ambix.wav turned.flac --yaw -90 --method magls --listening-room
wavepair decode demo/0-scene-ambix.wav stereo.wav --to stereo
wavepair pan stereo.wav moving.wav --to fuma3 --azimuth 90:-90 --distance 3 --room studio
wavepair analyse demo/0-scene-ambix.wav
wavepair info moving.wav
wavepair info moving.wav --json
wavepair completions bash
wavepair binaural moving.wav demo/0-scene-ambix.wav rendered --container flac
wavepair decode scene.wav feeds.wav --to 7.1.4 --near-field --bass-crossover 80
wavepair decode scene.wav turned.wav --to fuma1 --yaw -90 --mirror z
wavepair decode scene.wav spun.wav --to ambix3 --yaw 0:360
wavepair decode scene.wav sharp.wav --to ambix3 --method tracked
wavepair decode scene.wav desk.wav --to transaural --span 40
wavepair layout 7.1.4 --order 3 --map maps.png --export room.json
wavepair decode scene.wav feeds.wav --to room.json
wavepair decode mix.wav upload.mov --to ambix1 --video picture.mp4
wavepair decode mix.wav upload.mp4 --to ambix1 --video picture.mp4 --head-locked narration.wav
wavepair decode mix.wav mix.opus --to ambix3 --loudness -18 --true-peak -1
wavepair decode mix.wav mix.iamf --to ambix3 --head-locked music.wav
wavepair decode mix.wav film.iamf.mp4 --to ambix3 --video picture.mp4
wavepair decode master.wav field.wav --to ambix3
wavepair render master.wav feeds.wav --to 4+7+0
wavepair binaural master.wav headphones.wav --yaw 30
wavepair binaural mix.wav out.flac --rate 44100 --loudness -16 --true-peak -1
wavepair info out.flac --loudness
wavepair analyse take.wav
wavepair extract take.wav talker.wav --mic 30,0
wavepair decode take.wav fixed.wav --to ambix1 --region 90,0=mute --ambience -6
wavepair split take.wav parts
wavepair pan voice.wav panned.wav --to ambix3 --azimuth -90:90 --divergence 0:90
wavepair decode panned.wav turned.wav --to ambix3 --yaw 45
wavepair binaural turned.wav ears.wav
wavepair layout 5.1 --law vbip
wavepair pan voice.wav out.wav --to ambix3 --room church.amb --room-direct turn --azimuth 40
wavepair render examples/scenes/next-door.toml next-door.wav --to binaural
wavepair render examples/scenes/fly-by.toml fly-by.wav --to 7.1.4 --law hybrid
wavepair binaural recording.wav headphones.wav --format fuma
wavepair info recording.wav
wavepair binaural choir.ogg out.flac --format fuma --yaw -30
wavepair binaural film.wav out.wav --format 5.1 --hrtf my-head.sofa --headphones ParametricEQ.txt
wavepair binaural takes/ rendered/ --format a-format --mounting inverted --bits 24
wavepair decode scene.wav feeds.wav --to 7.1.4
wavepair decode choir.amb choir.wav --to ambix1 --yaw -90
wavepair decode scene.wav feeds.wav --to dome.json --near-field --bass-crossover 80
wavepair decode choir.amb sharp.wav --to ambix3 --method tracked
wavepair extract take.wav two.wav --mic 30,0,15 --mic -90,10,follow
wavepair extract take.wav mid-side.wav --mic 0,0,cardioid --mic 90,0,figure-8
wavepair extract choir.amb stereo.wav --pair ortf --yaw 20
wavepair render parts/scene.toml again.wav --to binaural
wavepair pan voice.wav out.wav --to ambix3 --azimuth -90 --divergence 30
wavepair pan voice.wav out.wav --to binaural --azimuth 0:360 --distance 3 --room concert-hall
wavepair pan car.wav out.wav --to 7.1.4 --law hybrid --distance 80:2 --doppler
wavepair render scene.toml out.wav --to binaural
wavepair analyse choir.ogg --format fuma --image choir.png --csv choir.csv
wavepair info mix.opus --loudness
wavepair info my-head.sofa --json
wavepair layout 5.1 --law vbip --map vbip.png
wavepair layout hall.json --method auto --order 5 --export hall-decoder.json
wavepair completions fish
# The options that it lists without an example, at the ends of their ranges.
wavepair binaural recording.wav out.wav --hrtf my-head.sofa --method two-wave --sharpness 0 --low-latency --frequency-smoothing 0.95 --time-smoothing 0 --suppression-frequency 20000 --suppression-width 10 --pitch 720 --roll -720 --block 1
wavepair binaural recording.wav out.wav --hrtf my-head.sofa --method virtual --virtual-layout uniform-dense --no-suppression --listening-room --room-level -40 --match-loudness --eq free-field --head-size 68 --extend-bass
wavepair binaural takes out --recursive --jobs 1 --hrtf my-head.sofa --format a-format --microphone ambeo --capsules FLU,FRD,BLD,BRU --capsule-radius 0.05 --capsule-pattern 0.75 --channels 1-4
wavepair decode scene.wav out.mp4 --to ambix1 --order 1 --codec opus --bitrate 256 --gain -20 --move 90,0,30=-30,10
wavepair decode scene.wav out.wav --to cube --method allrad --weights max-re --crossover 4000 --amplitude-normalised --radius 100 --no-align
wavepair decode scene.wav out.wav --to stereo --mic-angle 0 --mic-pattern 1 --sine-law
wavepair decode scene.wav out.wav --to hexagon --method tracked --sharpness 1 --law local-ambisonic
wavepair decode feeds.wav out.wav --to ambix1 --speakers dome.json
wavepair extract take.wav out.wav --pair ab --spacing 1
wavepair split take.wav parts --stems 64 --rate 44100
wavepair pan music.wav out.wav --to n3d1 --width -360 --elevation 180 --room church.amb --room-format fuma --room-level -60
