function mpc = grid
%GRID  Four buses, with the loads in kW.
mpc.version = '2';
mpc.baseMVA = 100;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	135/sqrt(3)	1	1.1	0.9;
	2	2	20000	0	0	0	1	1	0	135	1	1.1	0.9;
	3	1	90000	0	0	0	1	1	0	135	1	1.1	0.9;
	4	1	-10000	0	0	0	1	1	0	135	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	50	-50	1	100	1	80	0;
	1	0	0	50	-50	1	100	1	120/2	0;
	2	0	0	50	-50	1	100	1	50	0;
	2	0	0	50	-50	1	100	0	50	0;
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	2	0.01	0.1	0	0	0	0	0	0	1	-360	360;
	1	3	0.01	0.1	0	70	80	90	0	0	1	-360	360;
	2	3	0.01	0.1	0	85	95	99	0	0	1	-360	360;
	3	4	0.01	0.1	0	30	35	40	0	0	1	-360	360;
	1	4	0.01	0.1	0	30	35	40	0	0	0	-360	360;
];

define_constants;
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
