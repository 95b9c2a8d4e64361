<sbml level="3"><model>
<listOfCompartments>
<compartment id="c" size="2" constant="false"/>
</listOfCompartments>
<listOfSpecies>
<species id="a" compartment="c" initialAmount="1"/>
<species id="b" compartment="c" initialConcentration="2" conversionFactor="x"/>
</listOfSpecies>
<listOfParameters>
<parameter id="x" value="1" constant="false"/>
<parameter id="y" value="2" constant="false"/>
</listOfParameters>
<listOfRules>
<rateRule variable="c"><math><ci>y</ci></math></rateRule>
<algebraicRule><math><apply><minus/><ci>y</ci><ci>r</ci></apply></math></algebraicRule>
</listOfRules>
<listOfReactions>
<reaction id="r" fast="true"><listOfReactants>
<speciesReference id="n" species="a" stoichiometry="2"/>
</listOfReactants>
<listOfProducts>
<speciesReference species="b"/>
</listOfProducts>
<kineticLaw><math><apply><minus/><apply><times/><ci>k</ci><ci>a</ci></apply><ci>b</ci></apply></math><listOfLocalParameters>
<localParameter id="k" value="3"/>
</listOfLocalParameters>
</kineticLaw></reaction>
</listOfReactions>
</model></sbml>
